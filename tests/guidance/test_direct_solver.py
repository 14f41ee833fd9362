"""The general collocation solver, against problems with known answers."""

import math
import re
from dataclasses import replace
from pathlib import Path

import casadi
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from guidance.optimal.direct.mesh import Mesh, lobatto_points
from skipline import ComputationError, ControlProblem, InputError, Variable, solve_control_problem

REGULATOR = ControlProblem(
    states={"x": Variable(initial=1.0)},
    controls={"u": Variable()},
    duration=2.0,
    rates=lambda s: {"x": s.u},
    running_cost=lambda s: (s.x**2 + s.u**2) / 2,
)


def cart(distance=1.0, force=1.0, **changes):
    """From rest to rest in the least time, 2 sqrt(distance / force)."""
    problem = ControlProblem(
        states={
            "x": Variable(initial=0, final=distance),
            "v": Variable(initial=0, final=0, guess=math.sqrt(distance * force) / 2),
        },
        controls={"u": Variable(lower=-force, upper=force)},
        duration=Variable(guess=3 * math.sqrt(distance / force)),
        rates=lambda s: {"x": s.v, "v": s.u},
        final_cost=lambda s: s.time,
    )
    return replace(problem, **changes)


def bryson_denham(wall):
    """Bryson and Ho, Applied Optimal Control, 3.11: the cost is 4 / (9 wall) for wall <= 1/6."""
    return ControlProblem(
        states={"x": Variable(initial=0, final=0), "v": Variable(initial=1, final=-1)},
        controls={"u": Variable()},
        duration=1.0,
        rates=lambda s: {"x": s.v, "v": s.u},
        running_cost=lambda s: s.u**2 / 2,
        path_constraints=lambda s: {"wall": s.x <= wall},
    )


def test_five_lobatto_points_are_the_tabulated_ones():
    assert 2 * lobatto_points(4) - 1 == pytest.approx([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])
    assert 2 * Mesh(np.array([0.0, 1.0]), 4).weights == pytest.approx(
        [1 / 10, 49 / 90, 32 / 45, 49 / 90, 1 / 10]
    )


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(2, 30), st.floats(0.01, 0.99))
def test_quadrature_is_exact_to_twice_the_degree_less_one(degree, cut):
    mesh = Mesh(np.array([0, cut, 1]), degree)
    assert mesh.weights @ mesh.nodes ** (2 * degree - 1) == pytest.approx(1 / (2 * degree), rel=1e-11)


@pytest.mark.parametrize("mesh", [{}, {"segments": 1, "degree": 16, "refine": False}])
def test_regulator_state_control_and_costate(mesh, capfd):
    solution = solve_control_problem(REGULATOR, **mesh)
    assert solution.cost == pytest.approx(math.tanh(2) / 2, rel=1e-9)
    assert solution.costates["x"] == pytest.approx(np.sinh(2 - solution.time) / math.cosh(2), abs=1e-6)
    assert solution.hamiltonian == pytest.approx(0.5 / math.cosh(2) ** 2, abs=1e-6)
    between = np.linspace(0, 2, 57)
    assert solution.at(between)["x"] == pytest.approx(np.cosh(2 - between) / math.cosh(2), abs=1e-7)
    assert solution.at(0.3)["u"] == pytest.approx(-math.sinh(1.7) / math.cosh(2), abs=1e-6)
    assert capfd.readouterr() == ("", "")


def test_cost_converges_at_twice_the_degree():
    errors = [
        solve_control_problem(REGULATOR, segments=count, degree=2, refine=False).cost - math.tanh(2) / 2
        for count in (4, 8)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.3)


def test_checks_expose_a_coarse_mesh():
    coarse = solve_control_problem(bryson_denham(1 / 9), segments=2, refine=False)
    excess = 9 * coarse.at(np.linspace(0, 1, 2001))["x"].max() - 1
    assert coarse.states["x"].max() <= 1 / 9 + 1e-9
    assert excess > 1e-4
    assert coarse.constraint_violation == pytest.approx(excess, rel=0.1)
    rough = solve_control_problem(REGULATOR, segments=1, degree=2, refine=False)
    assert rough.hamiltonian_error > 1e-2
    assert rough.error_estimate > abs(rough.cost / (math.tanh(2) / 2) - 1) > 1e-3


def test_state_constraint_holds_between_nodes():
    solution = solve_control_problem(bryson_denham(1 / 9), segments=2, constraint_tolerance=1e-6)
    assert solution.cost == pytest.approx(4, rel=1e-5)
    assert solution.at(np.linspace(0, 1, 5001))["x"].max() <= (1 + 1.1e-6) / 9
    # The costate of x is +-2 / (9 wall^2) on the free arcs and jumps where they meet the wall.
    assert np.interp([0.1, 0.9], solution.time, solution.costates["x"]) == pytest.approx([18, -18], rel=1e-3)


@settings(derandomize=True, max_examples=6, deadline=None)
@given(st.floats(-4, 7), st.floats(-3, 5))
def test_bang_bang_in_any_units(log_distance, log_force):
    distance, force = 10**log_distance, 10**log_force
    solution = solve_control_problem(cart(distance, force), segments=7)
    least_time = 2 * math.sqrt(distance / force)
    assert solution.duration == pytest.approx(least_time, rel=1e-5)
    assert solution.final_sensitivities["x"] == pytest.approx(least_time / (2 * distance), rel=1e-3)
    assert np.median(solution.hamiltonian) == pytest.approx(-1, abs=1e-3)
    assert np.abs(solution.at(np.linspace(0, solution.duration, 999))["u"]).max() <= force


def test_minimax_through_a_parameter():
    problem = cart(
        duration=3.0,
        parameters={"peak": Variable(guess=1)},
        final_cost=lambda s: s.peak,
        path_constraints=lambda s: {"speed": s.v <= s.peak},
    )
    assert solve_control_problem(problem).parameters["peak"] == pytest.approx(
        (3 - math.sqrt(5)) / 2, rel=1e-4
    )


def test_equalities_along_the_path_and_at_the_end():
    """At unit speed, the line 3x + 4y = 10 is 2 away."""
    problem = ControlProblem(
        states={"x": Variable(initial=0), "y": Variable(initial=0)},
        controls={"east": Variable(guess=1), "north": Variable()},
        duration=Variable(guess=1),
        rates=lambda s: {"x": s.east, "y": s.north},
        running_cost=lambda s: 1,
        path_constraints=lambda s: {"speed": s.east**2 + s.north**2 == 1},
        final_constraints=lambda s: {"shore": 3 * s.x + 4 * s.y == 10},
    )
    solution = solve_control_problem(problem)
    assert solution.duration == pytest.approx(2)
    assert solution.costates["y"] == pytest.approx(-0.8, abs=1e-5)


def test_hamiltonian_check_allows_for_explicit_time():
    """Fave's glide at E = 1, with u = 0.99 - time; Busemann, Vinh and Culp (4.28)."""
    problem = ControlProblem(
        states={"latitude": Variable(initial=0), "heading": Variable(initial=0)},
        controls={"bank": Variable(lower=0, upper=math.pi / 2)},
        duration=0.98,
        rates=lambda s: {
            "latitude": casadi.cos(s.bank) * casadi.sin(s.heading) / (2 * (0.01 + s.time)),
            "heading": casadi.sin(s.bank) / (2 * (0.99 - s.time)),
        },
        final_cost=lambda s: -s.latitude,
    )
    solution = solve_control_problem(problem)
    assert -solution.cost == pytest.approx(0.199986, abs=1e-6)
    assert np.ptp(solution.hamiltonian) > 0.05
    assert solution.hamiltonian_error < 1e-4


def test_warm_start_stays_on_its_branch():
    def wells(guess, centre):
        states = {"x": Variable(initial=0, guess=guess)}
        return replace(REGULATOR, states=states, final_cost=lambda s: 50 * (s.x**2 - centre**2) ** 2)

    left = solve_control_problem(wells(-1.0, 1.0))
    assert solve_control_problem(wells(1.0, 1.1)).states["x"][-1] > 1
    assert solve_control_problem(wells(1.0, 1.1), start=left).states["x"][-1] < -1


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (cart(duration=1.9), {}, "infeasible"),
        (cart(path_constraints=lambda s: {"start": s.x >= 0.5}), {}, "infeasible.*constraint 'start'"),
        (cart(), {"max_iterations": 2}, "did not converge"),
        (cart(), {"segments": 7, "tolerance": 1e-16, "degree": 2}, "refinement stopped"),
    ],
)
def test_failure_is_an_error_with_its_cause(problem, options, cause, capfd):
    with pytest.raises(ComputationError, match=cause):
        solve_control_problem(problem, **options)
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"rates": lambda s: {"y": s.u}}, {}, "must give each state"),
        ({"rates": lambda s: [s.u]}, {}, "must return a dict"),
        ({"rates": lambda s: {"x": s.w}}, {}, "no variable 'w'"),
        ({"rates": lambda s: {"x": 1 / s.u}}, {}, "rate of x is not finite"),
        ({"rates": lambda s: {"x": math.sin(s.u)}}, {}, "not math's"),
        ({"rates": lambda s: {"x": s.u if s.x > 0 else 0}}, {}, "if_else"),
        ({"running_cost": None}, {}, "no cost"),
        ({"path_constraints": lambda s: {"wall": s.x - 1}}, {}, "'wall' must compare"),
        ({"controls": {"x": Variable()}}, {}, "cannot name a variable 'x'"),
        ({"states": {"x": Variable(initial=2, upper=1)}}, {}, "initial value of x is 2"),
        ({"duration": Variable()}, {}, "positive guess"),
        ({"duration": -1}, {}, "duration is -1"),
        ({}, {"segments": [0, 0.7, 0.5, 1]}, "rise from 0 to 1"),
        ({}, {"segments": 10**9}, "more than 5000 nodes"),
        ({}, {"degree": 1}, "degree is 1"),
        ({}, {"tolerance": 0}, "must be positive"),
    ],
)
def test_bad_statement_is_named(changes, options, cause):
    with pytest.raises(InputError, match=cause):
        solve_control_problem(replace(REGULATOR, **changes), **options)


def test_no_extrapolation():
    with pytest.raises(InputError, match="time 3 is outside"):
        solve_control_problem(REGULATOR).at([1, 3])


def test_the_manual_example_gives_what_it_says():
    page = (Path(__file__).parents[2] / "docs" / "how-to" / "optima.md").read_text(encoding="utf-8")
    names = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[-1], names)
    assert names["solution"].duration == pytest.approx(25, rel=1e-4)
