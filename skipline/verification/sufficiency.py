"""The sufficiency tests: on the report's 27 trajectories, and on problems where they must fail."""

import numpy as np
from numpy.typing import ArrayLike

from guidance.optimal.shooting.solver import solve_optimum
from guidance.optimal.sufficiency.accessory import AccessorySystem, fan_field
from guidance.optimal.sufficiency.evidence import Evidence, examine
from guidance.optimal.sufficiency.final_angle import ending_at
from skipline.scenario import load_capsule
from skipline.verification.check import Figures
from skipline.verification.lunar_return import report_cases
from skipline.verification.report_law import TRAJECTORIES

_NUDGE_RAD = 1e-3


def report_trajectories() -> Figures:
    first, examined = solve_optimum(load_capsule().problem()), []
    for case in report_cases()[:TRAJECTORIES]:
        optimum = solve_optimum(load_capsule(overrides=case.overrides).problem(), first)
        examined.append(examine(optimum.problem, optimum.extremal))
    passes: dict[str, int] = {}
    for evidence in examined:
        for name, passed, _ in evidence.certificates:
            passes[name] = passes.get(name, 0) + passed
    for name in ("Legendre-Clebsch", "field", "second variation", "absolute minimum"):
        yield f"Trajectories that pass: {name}", passes[name]
    yield "Most minima over the final angle", max(evidence.family.minima for evidence in examined)
    yield "Largest gap to the Riccati form", 100 * max(evidence.riccati_disagreement for evidence in examined)
    yield "Largest gap, second variation to the heat's curvature", 100 * max(map(_curvature_gap, examined))


def _curvature_gap(evidence: Evidence) -> float:
    """The field's figure against the optima on either side, through the slope -p2."""
    extremal = evidence.extremal
    steeper, flatter = (ending_at(extremal, extremal.path[-1, 1] + side * _NUDGE_RAD) for side in (-1, 1))
    curvature = (steeper.path[-1, 4] - flatter.path[-1, 4]) / (2 * _NUDGE_RAD)
    return float(abs(evidence.end_curvature_j_m2_per_rad2 / curvature - 1))


def conjugate_points() -> Figures:
    """Each minimises the integral of u^2 - x' reward x, and is stationary at x = 0."""
    oscillator = fan_field(quadratic_system([[0]], [[1]], [[1]], 4.0))
    yield "Oscillator, u^2 - x^2: first conjugate point", _place(oscillator.conjugate_points, 0)
    twins = fan_field(quadratic_system(np.zeros((2, 2)), np.eye(2), np.eye(2), 4.0))
    yield "Two oscillators: second conjugate point", _place(twins.conjugate_points, 1)
    column = fan_field(quadratic_system([[0, 1], [0, 0]], [[0], [1]], [[0, 0], [0, 1]], 7.0))
    yield "Euler's clamped column: buckling length", _place(column.conjugate_points, 0)
    for length, verdict in ((1.0, "passes"), (2.0, "fails")):
        free_end = fan_field(quadratic_system([[0]], [[1]], [[1]], length, free_at_end=(0,)))
        yield (
            f"Oscillator with a free end at {length:g}: second variation, which {verdict}",
            free_end.end_curvature,
        )


def quadratic_system(
    drift: ArrayLike, steering: ArrayLike, reward: ArrayLike, length: float, free_at_end: tuple[int, ...] = ()
) -> AccessorySystem:
    """For dx/dt = drift x + steering u."""
    a, b, q = (np.array(part, dtype=float) for part in (drift, steering, reward))
    jacobian = np.block([[a, -b @ b.T], [q, -a.T]])
    return AccessorySystem(np.array([0.0, length]), np.array([jacobian, jacobian]), free_at_end)


def _place(points: list[float], index: int) -> float | str:
    return points[index] if index < len(points) else "none"
