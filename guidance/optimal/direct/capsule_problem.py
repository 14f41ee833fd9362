"""The capsule as a `ControlProblem`.

The control is the pair (cos u, sin u), on or inside the unit circle. That set is convex and cannot wrap
by a full turn, and the control and load limits only cut it with straight lines.
"""

import math
from typing import Any

import numpy as np

from guidance.arrays import Floats, Real
from guidance.model.planar import Aerodynamics
from guidance.model.problem import EntryProblem
from guidance.optimal.direct.capsule_model import Flight, flight
from guidance.optimal.direct.statement import ControlProblem, Variable

CEILING = 2.0  # in entry altitudes: a path that climbs higher has skipped out
_STEEPEST_RAD = 1.5


def capsule_problem(problem: EntryProblem) -> ControlProblem:
    """Least heat within the problem's limits, with a guess and scales drawn from the problem."""
    entry, target, limits = problem.entry, problem.target, problem.limits
    speed, angle, altitude = _sketch(problem)

    def at(s: Any) -> Flight:
        return flight(problem, s.speed, s.angle, s.altitude, s.cos_control, s.sin_control)

    def constraints(s: Any) -> dict[str, Real]:
        result = {"control": s.cos_control**2 + s.sin_control**2 <= 1}
        if limits.load_g is not None:
            result["load"] = at(s).load_g <= limits.load_g
        if limits.heat_rate_w_m2 is not None:
            result["heat rate"] = at(s).heat_rate_w_m2 <= limits.heat_rate_w_m2
        return result

    is_bounded = limits.control_rad is not None and limits.control_rad < math.pi
    return ControlProblem(
        states={
            "speed": Variable(
                initial=entry.speed_m_s,
                final=target.speed_m_s,
                lower=target.speed_m_s / 4,
                upper=1.5 * entry.speed_m_s,
                guess=speed,
            ),
            "angle": Variable(
                initial=entry.flight_path_angle_rad,
                lower=-_STEEPEST_RAD,
                upper=_STEEPEST_RAD,
                guess=angle,
                scale=0.3,
            ),
            "altitude": Variable(
                initial=entry.altitude_m,
                final=target.altitude_m,
                lower=0,
                upper=CEILING * entry.altitude_m,
                guess=altitude,
            ),
        },
        controls={
            "cos_control": Variable(
                lower=math.cos(limits.control_rad or 0.0) if is_bounded else -1.1,
                upper=1.1,
                guess=0.5,
                scale=2,
            ),
            "sin_control": Variable(lower=-1.1, upper=1.1, guess=0.0, scale=2),
        },
        duration=target.range_m,
        rates=lambda s: {
            name: at(s).rates[name] / at(s).rates["range"] for name in ("speed", "angle", "altitude")
        },
        running_cost=lambda s: at(s).heat_rate_w_m2 / at(s).rates["range"],
        path_constraints=constraints,
    )


def _sketch(problem: EntryProblem) -> tuple[Floats, Floats, Floats]:
    """Speed, angle and altitude at even ranges, of a dive into the air that gives a steady deceleration."""
    entry, target = problem.entry, problem.target
    distance = np.linspace(0, target.range_m, 201)
    speed = np.sqrt(np.linspace(entry.speed_m_s**2, target.speed_m_s**2, len(distance)))
    deceleration = abs(entry.speed_m_s**2 - target.speed_m_s**2) / (2 * target.range_m)
    density = deceleration / (Aerodynamics.of(problem.vehicle).drag_mean * speed**2)
    heights = np.linspace(entry.altitude_m, 0, 200)
    braking = np.interp(density, problem.atmosphere.density_kg_m3(heights), heights)
    braking += (target.altitude_m - braking[-1]) * (distance / target.range_m) ** 8
    altitude = np.maximum(braking, entry.altitude_m - distance * max(-entry.flight_path_angle_rad, 0.02))
    return speed, np.arctan(np.gradient(altitude, distance)), altitude
