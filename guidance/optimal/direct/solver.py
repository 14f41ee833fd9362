"""Solve on a mesh, check between the nodes, refine, and repeat."""

import threading
from contextlib import suppress
from typing import Any

import casadi
import numpy as np
from numpy.typing import ArrayLike

from guidance.arrays import Floats
from guidance.optimal.direct.curve import Curve, best_curve
from guidance.optimal.direct.equations import Equations, evaluate
from guidance.optimal.direct.mesh import Mesh
from guidance.optimal.direct.program import Program, ProgramSolution
from guidance.optimal.direct.scaling import Scales, guessed_points
from guidance.optimal.direct.solution import ControlSolution
from guidance.optimal.direct.statement import ControlProblem
from guidance.runtime.errors import ComputationError, InputError
from guidance.runtime.stopping import off_main_thread, stop_if_asked

_SEGMENTS = 20
_DEGREE = 4
_MAX_DEGREE = 200
_MAX_NODES = 5000
_MAX_REFINEMENTS = 16
_MAX_PIECES = 5
_PATIENCE = 3  # refinements in a row that gain nothing

# Neither CasADi nor IPOPT is safe in threads, and an interrupted solve may still be ending in its own.
_one_solve_at_a_time = threading.RLock()


class RefinementError(ComputationError):
    """There is a solution on every mesh, but none accurate enough."""


def solve_control_problem(
    problem: ControlProblem,
    *,
    start: ControlSolution | None = None,
    segments: int | ArrayLike | None = None,
    degree: int | None = None,
    refine: bool = True,
    tolerance: float = 1e-6,
    constraint_tolerance: float = 1e-4,
    max_iterations: int = 500,
    max_nodes: int = _MAX_NODES,
) -> ControlSolution:
    """Find a local optimum by Legendre-Gauss-Lobatto collocation.

    Args:
        problem: The problem, in any consistent units.
        start: An earlier solution to use in place of the guesses; variables are matched by name.
        segments: The first mesh, as a count or as break points from 0 to 1. By default that of `start`, or
            20.
        degree: Each segment has `degree` + 1 nodes. By default that of `start`, or 4.
        refine: Split segments until both tolerances are met. If false, the errors are only reported.
        tolerance: Of `error_estimate`, which is relative.
        constraint_tolerance: Of `constraint_violation`, which is relative.
        max_iterations: Of IPOPT, on each mesh.
        max_nodes: Refinement gives up rather than go beyond this.

    Returns:
        The solution, in the problem's own units.

    Raises:
        InputError: The problem is not stated consistently.
        ComputationError: No optimum is found, or the refinement does not settle.
    """
    tolerances = tolerance, constraint_tolerance
    if not all(0 < value < np.inf for value in (*tolerances, max_iterations)):
        raise InputError(f"tolerances {tolerances} and max_iterations {max_iterations} must be positive")

    def solve() -> ControlSolution:
        with _one_solve_at_a_time:
            equations, mesh = Equations(problem), _first_mesh(start, segments, degree)
            return _refined(equations, mesh, start, refine, tolerances, max_iterations, max_nodes)

    return off_main_thread(solve)


def _refined(
    equations: Equations,
    mesh: Mesh,
    start: ControlSolution | None,
    refine: bool,
    tolerances: tuple[float, float],
    max_iterations: int,
    max_nodes: int,
) -> ControlSolution:
    points = _first_points(equations, mesh, start)
    iterations, worst = 0, []
    for refinement in range(_MAX_REFINEMENTS + 1):
        stop_if_asked()
        scales = Scales.along(equations, mesh, points)
        is_warm = start is not None or refinement > 0
        optimum = Program(equations, mesh, scales).solve(
            points, is_warm=is_warm, max_iterations=max_iterations
        )
        iterations += optimum.iterations
        scales = Scales.along(equations, mesh, optimum.points)
        curve, faults = best_curve(equations, mesh, scales, optimum.points, tolerances)
        ratio = (faults / np.array(tolerances)[:, None]).max(axis=0)
        if not refine or ratio.max() <= 1:
            return _solution(equations, optimum, curve, faults, iterations)
        order = np.where(curve.is_linear, 2, mesh.degree)
        pieces = np.clip(np.ceil(ratio ** (1 / order)), 1, _MAX_PIECES).astype(int)
        worst.append(ratio.max())
        if pieces.sum() * mesh.degree > max_nodes or refinement - np.argmin(worst) >= _PATIENCE:
            break
        mesh = mesh.split(pieces)
        points = np.clip(curve.at(mesh.nodes), equations.lower, equations.upper)
    raise RefinementError(
        f"mesh refinement stopped at {len(optimum.points)} nodes with error {faults[0].max():.1e} "
        f"and constraint violation {faults[1].max():.1e}; "
        "the control may chatter, or hardly affect the cost somewhere"
    )


def solve_near(
    problem: ControlProblem, start: ControlSolution | None, *, segments: int | ArrayLike, **options: Any
) -> ControlSolution:
    """From `start` if there is one and that succeeds, else from the problem's own guess.

    The mesh begins afresh, or it would only ever grow along a chain of problems.
    """
    if start is not None:
        with suppress(ComputationError):
            return solve_control_problem(problem, start=start, segments=segments, **options)
    return solve_control_problem(problem, segments=segments, **options)


def _first_mesh(start: ControlSolution | None, segments: int | ArrayLike | None, degree: int | None) -> Mesh:
    if segments is None:
        segments = start._curve.mesh.breaks if start else _SEGMENTS
    if degree is None:
        degree = start._curve.mesh.degree if start else _DEGREE
    if not isinstance(degree, int | np.integer) or not 2 <= degree <= _MAX_DEGREE:
        raise InputError(f"degree is {degree!r}; give a whole number from 2 to {_MAX_DEGREE}")
    count = int(segments) if isinstance(segments, int | np.integer) else None
    if (np.size(segments) - 1 if count is None else count) * degree > _MAX_NODES:
        raise InputError(f"the mesh has more than {_MAX_NODES} nodes; use fewer segments or a lower degree")
    breaks = np.array(segments, dtype=float) if count is None else np.linspace(0, 1, max(count, 0) + 1)
    if (
        breaks.ndim != 1
        or len(breaks) < 2
        or breaks[0] != 0
        or breaks[-1] != 1
        or not (np.diff(breaks) > 0).all()
    ):
        raise InputError("segments must be a positive count, or break points that rise from 0 to 1")
    return Mesh(breaks, int(degree))


def _first_points(equations: Equations, mesh: Mesh, start: ControlSolution | None) -> Floats:
    points = guessed_points(equations, mesh.nodes)
    if start is not None:
        known: dict[str, Floats | float] = {**start.at(start.duration * mesh.nodes), **start.parameters}
        for i, name in enumerate(equations.names):
            points[:, i] = known.get(name, points[:, i])
        points[:, -1] = start.duration
    return np.clip(points, equations.lower, equations.upper)


def _solution(
    equations: Equations, optimum: ProgramSolution, curve: Curve, faults: Floats, iterations: int
) -> ControlSolution:
    def by_name(part: slice, values: Floats) -> dict[str, Floats]:
        return dict(zip(equations.names[part], values[..., part].T.copy(), strict=True))

    points, states = optimum.points, equations.states
    terms = curve.flow * np.column_stack([optimum.costates, np.ones(len(points))])
    return ControlSolution(
        cost=optimum.cost,
        duration=float(points[0, -1]),
        parameters={name: float(value) for name, value in by_name(equations.parameters, points[0]).items()},
        time=points[0, -1] * curve.mesh.nodes,
        states=by_name(states, points),
        controls=by_name(equations.controls, points),
        costates=by_name(states, optimum.costates),
        final_sensitivities={
            name: float(value)
            for name, value in by_name(states, optimum.final_sensitivities).items()
            if equations.variables[name].final is not None
        },
        hamiltonian=terms.sum(axis=1),
        hamiltonian_error=_hamiltonian_error(equations, optimum, curve.mesh, terms),
        error_estimate=float(faults[0].max()),
        constraint_violation=float(faults[1].max()),
        iterations=iterations,
        _curve=curve,
    )


def _hamiltonian_error(equations: Equations, optimum: ProgramSolution, mesh: Mesh, terms: Floats) -> float:
    """H less the integral of its explicit time derivative is constant along an extremal."""
    point, time = equations.flow.sx_in()
    functions = casadi.vertcat(equations.flow(point, time), equations.path.excess(point, time))
    slopes = casadi.Function("slopes", [point, time], [casadi.jacobian(functions, time)])
    duration = optimum.points[0, -1]
    multipliers = np.column_stack([optimum.costates, np.ones(len(terms)), optimum.path_multipliers])
    explicit = (multipliers * evaluate(slopes, optimum.points, duration * mesh.nodes)).sum(axis=1)
    within = duration * (mesh.collocation()[1] @ explicit).reshape(-1, mesh.degree)
    before = np.cumsum(within[:, -1]) - within[:, -1]
    invariant = terms.sum(axis=1) - np.append(0.0, within + before[:, None])
    spread = np.sqrt(mesh.weights @ (invariant - mesh.weights @ invariant) ** 2)
    size = np.sqrt(mesh.weights @ np.abs(terms).sum(axis=1) ** 2)
    return float(spread / size) if size else 0.0
