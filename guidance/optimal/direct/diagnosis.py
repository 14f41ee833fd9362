"""Why a capsule has no optimum, where a cause can be named, and how near to its target it can come."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.integrate import solve_ivp

from guidance.arrays import Floats
from guidance.model.planar.equations import Aerodynamics, lift_and_drag, state_rates
from guidance.model.planar.problem import EntryProblem
from guidance.optimal.direct.planar_optimum import solve_direct
from guidance.optimal.direct.planar_problem import ceiling_m, control_limit_rad, least_heat_problem
from guidance.optimal.direct.solver import solve_control_problem
from guidance.runtime.errors import ComputationError

_LONGEST_S = 3000.0
_ROUGH_TOLERANCE = 1e-4

_SEGMENTS, _TOLERANCE, _MOST_ITERATIONS = 24, 1e-3, 400
_EFFORT_PRICE = 1e-2  # so that the path is decided where the end hardly depends on it


def cause_of_failure(problem: EntryProblem) -> str | None:
    """An entry that skips out or a limit that cannot be held; None if neither explains it."""
    downward = -math.copysign(min(control_limit_rad(problem), math.pi / 2), problem.vehicle.lift_amplitude)
    if all(_skips_out(problem, share * downward) for share in (1.0, 0.75, 0.5, 0.0)):
        is_descending = problem.entry.flight_path_angle_rad < 0
        return (
            f"the entry at {math.degrees(problem.entry.flight_path_angle_rad):g} deg skips out above "
            f"{ceiling_m(problem) / 1000:,.0f} km even with the lift down, so the target is unreachable; "
            + ("enter more steeply" if is_descending else "a descending entry has a negative angle")
        )
    for field, objective, name, unit, size in (
        ("load_g", "peak-load", "load", "g", 1.0),
        ("heat_rate_w_m2", "peak-heat-rate", "heat rate", "kW/m^2", 1e3),
    ):
        limit = getattr(problem.limits, field)
        if limit is None:
            continue
        with suppress(ComputationError):
            eased = replace(problem, limits=problem.limits._replace(**{field: None}))
            least = getattr(solve_direct(eased, objective, _ROUGH_TOLERANCE), f"peak_{field}")
            if least > limit:
                return (
                    f"the {name} limit of {limit / size:,.5g} {unit} cannot be held: from this entry to this "
                    f"target the least peak found is {least / size:,.4g} {unit}"
                )
    return None


def _skips_out(problem: EntryProblem, control_rad: float) -> bool:
    aero, control = Aerodynamics.of(problem.vehicle), (math.sin(control_rad), math.cos(control_rad))

    def rates(_: float, state: Floats) -> tuple[float, ...]:
        speed, angle, altitude = state
        lift, drag = lift_and_drag(aero, problem.atmosphere.density_kg_m3(altitude), speed, *control)
        return state_rates(problem.planet, speed, math.sin(angle), math.cos(angle), altitude, lift, drag)[:3]

    def room(_: float, state: Floats) -> float:
        return min(ceiling_m(problem) - state[2], state[2] - problem.target.altitude_m / 2)

    vars(room).update(terminal=True, direction=-1)
    path = solve_ivp(rates, (0, _LONGEST_S), problem.entry, events=room, rtol=1e-6, max_step=10)
    return bool(np.isclose(path.y[2, -1], ceiling_m(problem)))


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
