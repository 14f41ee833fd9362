"""The capsule by collocation, beyond the published figures that `skipline verify` checks."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import foot, mile

from guidance.model.atmosphere import Atmosphere
from guidance.model.planar.problem import EntryState, Limits, Target
from guidance.optimal.direct import planar_optimum as direct
from guidance.optimal.direct.planar_optimum import first_guess, solve_direct
from guidance.runtime.errors import ComputationError, InputError
from skipline import Trajectory, load_scenario
from skipline.verification.lunar_return import report_cases
from skipline.verification.open_loop import fly_open_loop

BTU_FT2 = 11356.53


def capsule(entry=(35000, -5.75, 400000), miles=1500, final_ft=75000, **limits):
    return replace(
        load_scenario("lunar-return").problem(),
        entry=EntryState(entry[0] * foot, math.radians(entry[1]), entry[2] * foot),
        target=Target(1650 * foot, final_ft * foot, miles * mile),
        limits=Limits(**limits),
    )


def replay(problem, optimum):
    """Fly the recorded control open loop through the report's equations; give the peaks."""
    flown = fly_open_loop(Trajectory({}, optimum.history), by_time=True)
    assert flown.speed_ft_s * foot == pytest.approx(problem.target.speed_m_s, abs=1)
    assert flown.altitude_ft * foot == pytest.approx(problem.target.altitude_m, abs=15)
    assert flown.time_s == pytest.approx(optimum.flight_time_s, abs=1)
    assert flown.heat_btu_ft2 * BTU_FT2 == pytest.approx(optimum.heat_j_m2, rel=1e-4)
    return flown.peak_load_g, flown.peak_heat_rate_btu_ft2_s * BTU_FT2


@pytest.fixture(scope="module")
def nominal():
    return solve_direct(capsule())


def test_nominal_path(nominal):
    assert nominal.history["control_deg"][[0, -1]] == pytest.approx([15.312, -180], abs=0.02)
    assert nominal.final_flight_path_angle_deg == pytest.approx(-28.03, abs=0.01)
    assert nominal.hamiltonian_error < 1e-4
    assert replay(capsule(), nominal) == pytest.approx(
        (nominal.peak_load_g, nominal.peak_heat_rate_w_m2), rel=1e-3
    )


@pytest.mark.parametrize(
    ("end", "field", "step", "costate"),
    [
        ("entry", "speed_m_s", 5.0, "costate_speed"),
        ("entry", "flight_path_angle_rad", 2e-4, "costate_angle"),
        ("entry", "altitude_m", 200.0, "costate_altitude"),
        ("target", "speed_m_s", 5.0, None),
        ("target", "altitude_m", 100.0, None),
        ("target", "range_m", 5000.0, None),
    ],
)
def test_sensitivities_match_solving_again(nominal, end, field, step, costate):
    problem = capsule()
    part = getattr(problem, end)
    low, high = (
        solve_direct(
            replace(problem, **{end: part._replace(**{field: getattr(part, field) + change})})
        ).heat_j_m2
        for change in (-step, step)
    )
    slope = nominal.history[costate][0] if costate else nominal.target_sensitivities[field]
    assert slope == pytest.approx((high - low) / (2 * step), rel=0.01)


def test_a_bang_between_control_bounds_can_be_flown():
    problem = capsule(miles=979, final_ft=75530, control_rad=math.radians(45))
    optimum = solve_direct(problem)
    assert replay(problem, optimum)[0] == pytest.approx(optimum.peak_load_g, rel=1e-3)


def test_heat_rate_limit(nominal):
    problem = capsule(heat_rate_w_m2=5e6)
    optimum = solve_direct(problem)
    assert optimum.heat_j_m2 > nominal.heat_j_m2
    assert replay(problem, optimum)[1] == pytest.approx(5e6, rel=2e-4)


@pytest.mark.parametrize(
    ("objective", "index", "limit"), [("peak-load", 0, "load_g"), ("peak-heat-rate", 1, "heat_rate_w_m2")]
)
def test_least_peak_is_the_edge_of_the_feasible_limits(objective, index, limit):
    optimum = solve_direct(capsule(), objective)
    peak = getattr(optimum, f"peak_{limit}")
    assert replay(capsule(), optimum)[index] == pytest.approx(peak, rel=2e-3)
    with pytest.raises(ComputationError, match="unreachable from this entry within the limits"):
        solve_direct(capsule(**{limit: 0.99 * peak}))


def test_tabulated_atmosphere():
    """A table with a ripple changes the heat; without one it gives the exponential's."""
    altitude_m = np.linspace(0, 130e3, 66)
    density = capsule().atmosphere.density_kg_m3(altitude_m)
    plain, rippled = (
        solve_direct(replace(capsule(), atmosphere=Atmosphere.from_table(altitude_m, density * factor)))
        for factor in (1, 1 + 0.2 * np.sin(altitude_m / 8e3))
    )
    assert plain.heat_j_m2 / BTU_FT2 == pytest.approx(report_cases()[0].reference_heat_btu_ft2, abs=0.1)
    assert abs(rippled.heat_j_m2 / plain.heat_j_m2 - 1) > 1e-3
    assert rippled.hamiltonian_error < 1e-3


def heavier(problem):
    vehicle = problem.vehicle
    return replace(
        problem,
        vehicle=vehicle._replace(mass_kg=1.3 * vehicle.mass_kg, lift_amplitude=0.8 * vehicle.lift_amplitude),
    )


@pytest.mark.parametrize(
    "problem",
    [
        capsule(miles=979),
        capsule(miles=2020),
        heavier(capsule(miles=1200)),
        capsule((7600 / foot, -2, 400000)),
    ],
)
def test_first_guess_obeys_the_minimum_principle(problem):
    """The control follows from the costates by (2.19)."""
    guess, vehicle = first_guess(problem), problem.vehicle
    implied = np.arctan2(
        -vehicle.lift_amplitude * guess["costate_angle"],
        vehicle.drag_amplitude * guess["costate_speed"] * guess["speed_m_s"],
    )
    assert np.unwrap(implied) == pytest.approx(guess["control_rad"], abs=0.02)
    assert guess["control_rad"][-1] == pytest.approx(-math.pi, abs=0.01)


@pytest.mark.parametrize("miles", [100, 20000])
def test_unreachable_target(miles):
    with pytest.raises(ComputationError, match="unreachable"):
        first_guess(capsule(miles=miles))


def test_a_control_inside_the_circle_is_refused(monkeypatch):
    statement = direct.least_heat_problem(capsule())
    inside = replace(
        statement, path_constraints=lambda s: {"control": s.cos_control**2 + s.sin_control**2 <= 0.9}
    )
    monkeypatch.setattr(direct, "least_heat_problem", lambda problem: inside)
    with pytest.raises(ComputationError, match="chatters"):
        solve_direct(capsule())


def test_unknown_objective():
    with pytest.raises(InputError, match="unknown objective 'time'"):
        solve_direct(capsule(), "time")
