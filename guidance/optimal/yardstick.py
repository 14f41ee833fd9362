"""The optimum that a flight is compared with: by shooting, or by collocation where that will not do."""

import threading
from typing import Any, NamedTuple

from guidance.model.planar.problem import EntryProblem, Limits
from guidance.optimal.shooting.solver import solve_optimum
from guidance.runtime.stopping import stop_if_asked

_COLLOCATION_TOLERANCE = 1e-5
_one_collocation_at_a_time = threading.Lock()  # IPOPT's linear solver is not safe in threads


class Yardstick(NamedTuple):
    heat_j_m2: float
    heat_per_end_speed: float  # d(least heat) / d(target), in SI
    heat_per_end_altitude: float
    solution: Any  # the solver's own, as a start for a neighbouring problem


def can_shoot(problem: EntryProblem) -> bool:
    """Shooting takes no limits, nor the jumps of the control that constant drag brings."""
    return problem.limits == Limits() and problem.vehicle.drag_amplitude != 0


def least_heat(problem: EntryProblem, start: Yardstick | None = None) -> Yardstick:
    stop_if_asked()
    near = start.solution if start else None
    if can_shoot(problem):
        optimum = solve_optimum(problem, near)
        return Yardstick(
            optimum.heat_j_m2, optimum.heat_per_end_speed, optimum.heat_per_end_altitude, optimum
        )
    from guidance.optimal.direct.planar_optimum import solve_direct

    with _one_collocation_at_a_time:
        direct = solve_direct(problem, tolerance=_COLLOCATION_TOLERANCE, start=near)
    slopes = direct.target_sensitivities
    return Yardstick(direct.heat_j_m2, slopes["speed_m_s"], slopes["altitude_m"], direct)
