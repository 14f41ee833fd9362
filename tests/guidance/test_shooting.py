import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from independent import BTU_FT2, FOOT, MILE, in_report_units, replayed

import skipline
from guidance.model.planar.problem import EntryState
from guidance.optimal.shooting import canonical
from guidance.optimal.shooting.constants import SIZE, START, with_aerodynamics_scaled
from guidance.optimal.shooting.continuation import adams_weight
from guidance.optimal.shooting.derive import canonical_source
from guidance.optimal.shooting.solver import solve_optimum
from guidance.runtime.errors import ComputationError


def test_the_committed_equations_are_what_sympy_derives():
    """SymPy versions group terms differently, so the values are compared, not the text."""
    fresh = {"__name__": "fresh"}
    exec(canonical_source(), fresh)
    random = np.random.default_rng(0)
    constants, air, point = (
        random.uniform(0.5, 1.0, SIZE),
        random.uniform(-1, 1, 3),
        random.uniform(0.5, 1, 6),
    )
    ours, theirs = np.zeros((2, canonical.TERMS))
    canonical.canonical_terms(constants, air, point, ours)
    fresh["canonical_terms"](constants, air, point, theirs)
    np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=1e-12)


def test_the_nominal_control_and_gradient_match_the_reference(lunar_optimum):
    extremal = lunar_optimum.extremal
    assert math.degrees(extremal.control_rad[0]) == pytest.approx(15.312, abs=0.001)
    per_report_unit = extremal.control_gradient[0, :3] * [math.degrees(FOOT), 1, math.degrees(FOOT)]
    np.testing.assert_allclose(per_report_unit, [-0.006845, 19.039, 1.3405e-4], rtol=3e-4)
    assert math.degrees(extremal.path[-1, 1]) == pytest.approx(-28.03, abs=0.005)


def test_the_optimal_control_replayed_through_scipy_gives_the_same_path(lunar_optimum):
    history = lunar_optimum.history()
    difference = np.abs(replayed(history) - in_report_units(history)).max(axis=0)
    assert (difference < [0.5, 1e-4, 10, 50, 0.05]).all(), difference


@pytest.mark.parametrize("node", [0, 90, 130, 220, 330])
def test_gradients_agree_with_resolved_finite_differences(lunar_optimum, node):
    extremal = lunar_optimum.extremal

    def control(change):
        constants = with_aerodynamics_scaled(extremal.constants, *change[3:])
        constants[START : START + 3] = extremal.path[node, :3] + change[:3]
        return extremal.continued(constants, first_node=node).control_rad[0]

    steps = np.diag([0.2, 2e-5, 5.0, 3e-4, 3e-4])
    differences = [(control(step) - control(-step)) / (2 * step.sum()) for step in steps]
    np.testing.assert_allclose(extremal.control_gradient[node], differences, rtol=2e-4)


def test_the_slope_by_range_is_minus_the_slope_by_the_target_range(lunar_optimum):
    problem = lunar_optimum.problem

    def control(extra_m):
        target = problem.target._replace(range_m=problem.target.range_m + extra_m)
        return solve_optimum(replace(problem, target=target), lunar_optimum).extremal.control_rad[0]

    assert lunar_optimum.extremal.control_per_range[0] == pytest.approx(
        (control(-200) - control(200)) / 400, rel=1e-3
    )


@pytest.mark.parametrize(
    ("field", "slope"), [("speed_m_s", "heat_per_end_speed"), ("altitude_m", "heat_per_end_altitude")]
)
def test_terminal_multipliers_are_the_slopes_of_the_least_heat(lunar_optimum, field, slope):
    problem = lunar_optimum.problem

    def heat(change):
        target = problem.target._replace(**{field: getattr(problem.target, field) + change})
        return solve_optimum(replace(problem, target=target), lunar_optimum).heat_j_m2

    assert getattr(lunar_optimum, slope) == pytest.approx((heat(1) - heat(-1)) / 2, rel=0.01)


@pytest.mark.parametrize(("miles", "heat"), [(1000, 25_834), (1300, 27_667), (1800, 30_164), (2020, 30_775)])
def test_other_ranges_solve_with_no_guess(lunar, miles, heat):
    problem = lunar.problem()
    optimum = solve_optimum(replace(problem, target=problem.target._replace(range_m=miles * MILE)))
    assert optimum.heat_j_m2 / BTU_FT2 == pytest.approx(heat, rel=3e-4)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.floats(10_450, 10_900), st.floats(-7.6, -5.5), st.floats(110e3, 130e3))
def test_continuation_and_a_cold_start_find_the_same_optimum(lunar_optimum, speed, angle, altitude):
    problem = replace(lunar_optimum.problem, entry=EntryState(speed, math.radians(angle), altitude))
    assert solve_optimum(problem, lunar_optimum).heat_j_m2 == pytest.approx(
        solve_optimum(problem).heat_j_m2, rel=5e-6
    )


def test_continuation_past_the_skip_out_edge_says_how_far_it_got(lunar_optimum):
    entry = lunar_optimum.problem.entry._replace(flight_path_angle_rad=math.radians(-3))
    with pytest.raises(ComputationError, match=r"ends \d+\.\d% of the way"):
        solve_optimum(replace(lunar_optimum.problem, entry=entry), lunar_optimum)


def test_evenly_spaced_slopes_get_the_weights_of_equation_2_29():
    places = np.array([0.5, 0.4, 0.3, 0.2])
    weights = [adams_weight(places, 4, which, 0.1) for which in range(4)]
    np.testing.assert_allclose(weights, np.array([55, -59, 37, -9]) * 0.1 / 24)


def test_the_gradient_is_right_in_layered_air_too(lunar):
    def solved(angle_deg):
        return skipline.solve(
            lunar.with_overrides({"atmosphere": "us1976", "entry.flight_path_angle": f"{angle_deg} deg"})
        )

    difference = (solved(-5.748).entry_control_deg - solved(-5.752).entry_control_deg) / 0.004
    assert solved(-5.75).entry_control_gradient["control_deg_per_angle_deg"] == pytest.approx(
        difference, rel=0.03
    )
