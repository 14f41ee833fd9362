"""How near to its target a capsule can come, when it cannot get there."""

from dataclasses import replace

from guidance.model.planar.problem import EntryProblem
from guidance.optimal.direct.diagnosis import cause_of_failure
from guidance.optimal.direct.planar_problem import least_heat_problem
from guidance.optimal.direct.solver import solve_control_problem
from guidance.runtime.errors import ComputationError

_SEGMENTS, _TOLERANCE, _MOST_ITERATIONS = 24, 1e-3, 400
_EFFORT_PRICE = 1e-2  # so that the path is decided where the end hardly depends on it


def what_it_can_hold(problem: EntryProblem, speed_m_s: float, altitude_m: float) -> str | None:
    """In words, if no control ends within these tolerances; None if one does, or if it cannot be told."""
    statement, target = least_heat_problem(problem), problem.target
    free = {name: replace(statement.states[name], final=None) for name in ("speed", "altitude")}
    nearest = replace(
        statement,
        states={**statement.states, **free},
        running_cost=lambda s: _EFFORT_PRICE * (1 - s.cos_control) / target.range_m,
        final_cost=lambda s: (
            (
                1
                + ((s.speed - target.speed_m_s) / speed_m_s) ** 2
                + ((s.altitude - target.altitude_m) / altitude_m) ** 2
            )
            ** 0.5
        ),
    )
    try:
        solution = solve_control_problem(
            nearest,
            segments=_SEGMENTS,
            tolerance=_TOLERANCE,
            constraint_tolerance=10 * _TOLERANCE,
            max_iterations=_MOST_ITERATIONS,
        )
    except ComputationError:
        return cause_of_failure(problem)
    speed, altitude = (float(solution.states[name][-1]) for name in free)
    if abs(speed - target.speed_m_s) <= speed_m_s and abs(altitude - target.altitude_m) <= altitude_m:
        return None
    return (
        f"the target is unreachable: the capsule cannot end within {speed_m_s:.3g} m/s and "
        f"{altitude_m:.3g} m of it; at its range the nearest that it comes is {speed:,.0f} m/s at "
        f"{altitude:,.0f} m, where {target.speed_m_s:,.0f} m/s at {target.altitude_m:,.0f} m is asked; "
        "move the target or the entry"
    )
