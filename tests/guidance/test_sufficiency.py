import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skipline
from guidance.optimal.shooting.solver import solve_optimum
from guidance.optimal.sufficiency.accessory import AccessorySystem, fan_field, riccati_slopes
from guidance.optimal.sufficiency.evidence import control_curvature, examine
from guidance.optimal.sufficiency.final_angle import ending_at
from skipline.cli import main
from skipline.verification.sufficiency import quadratic_system


@pytest.fixture(scope="module")
def optimum():
    return solve_optimum(skipline.load_scenario().problem())


@pytest.fixture(scope="module")
def evidence(optimum):
    return examine(optimum.problem, optimum.extremal)


def failures(evidence):
    return [name for name, passed, _ in evidence.certificates if not passed]


@settings(derandomize=True, max_examples=12, deadline=None)
@given(st.lists(st.floats(0.3, 4), min_size=1, max_size=3), st.floats(-1, 3), st.integers(0, 99))
def test_coupled_oscillators_have_their_conjugate_points_whatever_the_units(frequencies, log_gain, seed):
    size, gain = len(frequencies), 10**log_gain
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(size, size)))[0]
    reward = turn @ np.diag(np.square(frequencies)) @ turn.T / gain**2
    field = fan_field(quadratic_system(np.zeros((size, size)), gain * np.eye(size), reward, 5.0))
    exact = sorted(k * math.pi / w for w in frequencies for k in range(1, 8) if k * math.pi / w < 5)
    assert field.conjugate_points == pytest.approx(exact, abs=1e-4)


def test_a_varying_system_fails_at_the_zero_of_airys_solution():
    from scipy.optimize import brentq
    from scipy.special import airy

    nodes = np.linspace(0, 3, 31)
    field = fan_field(AccessorySystem(nodes, np.array([[[0, -1], [t, 0]] for t in nodes], dtype=float)))
    exact = brentq(lambda t: math.sqrt(3) * airy(-t)[0] - airy(-t)[2], 1, 3)  # x'' = -t x, x(0) = 0
    assert field.conjugate_points == pytest.approx([exact], abs=1e-5)


def test_a_free_end_fails_at_a_quarter_period_while_the_field_still_holds():
    short, long = (fan_field(quadratic_system([[0]], [[1]], [[1]], end, (0,))) for end in (1.56, 1.58))
    assert short.end_curvature > 0 > long.end_curvature
    assert long.conjugate_points == []


def test_the_riccati_solution_is_the_cotangent_and_escapes_at_the_conjugate_point():
    places = np.arange(0.5, 4, 0.01)
    slopes = riccati_slopes(
        quadratic_system([[0]], [[1]], [[1]], 4.0), places, np.array([[-1 / math.tan(0.5)]])
    )
    assert slopes.ravel() == pytest.approx(-1 / np.tan(places[places < math.pi]), rel=1e-4, abs=1e-6)


def test_the_curvature_of_the_hamiltonian_is_the_solvers(evidence):
    assert failures(evidence) == []
    assert evidence.control_curvature == pytest.approx(evidence.extremal.sharpness, rel=1e-6)


def test_a_control_that_maximises_the_hamiltonian_fails(optimum, evidence):
    flipped = replace(evidence.extremal, path=evidence.extremal.path * [1, 1, 1, -1, -1, -1])
    curvature = control_curvature(optimum.problem, flipped)
    assert failures(replace(evidence, control_curvature=curvature)) == ["Legendre-Clebsch"]


def test_a_path_with_the_wrong_final_angle_is_no_absolute_minimum(optimum):
    found = examine(optimum.problem, ending_at(optimum.extremal, math.radians(-20)))
    assert failures(found) == ["absolute minimum"]
    assert "-28.0 deg saves" in found.certificates[-1].finding


def test_gains_of_other_equations_fail_the_riccati_check(optimum, monkeypatch):
    true = type(optimum.extremal).jacobian.fget
    monkeypatch.setattr(type(optimum.extremal), "jacobian", property(lambda self: 1.01 * true(self)))
    assert failures(examine(optimum.problem, optimum.extremal)) == ["Riccati"]


def test_a_conjugate_point_or_a_falling_heat_fails(evidence):
    fan = evidence.fan._replace(conjugate_points=[0.5], end_curvature=-1.0)
    assert failures(replace(evidence, fan=fan)) == ["field", "second variation"]


def test_the_command_certifies_under_a_limit_that_does_not_bind(tmp_path, capsys):
    assert main(["certify", "--set", "limits.load=25", "--json", "--plot", str(tmp_path / "a.png")]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [row["passed"] for row in result["certificates"]] == [True] * 5
    assert result["final_flight_path_angle_deg"] == pytest.approx(-28.03, abs=0.01)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_exits_with_1_where_the_final_control_flips(capsys):
    assert main(["certify", "--set", "target.range=2400 mi"]) == 1
    shown = capsys.readouterr()
    assert "FAIL" in shown.out
    assert "failed: Legendre-Clebsch" in shown.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "limits.load=10"], "binds"),
        (["--set", "objective=peak-load"], "only the least"),
        (["brachistochrone"], "needs a capsule"),
    ],
)
def test_what_the_theory_does_not_cover_is_refused(arguments, message, capsys):
    assert main(["certify", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_a_layered_atmosphere_is_certified_on_a_mesh_that_resolves_its_layers():
    assert skipline.certify(skipline.load_scenario(overrides={"atmosphere": "us1976"})).passed
