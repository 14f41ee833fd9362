"""The capsule as a `ControlProblem`.

Its `time` is the range. The heat hardly depends on how long the last miles take, so with a free flight
time the whole mesh slides along the path and the optimiser crawls.

The control is the pair (cos u, sin u), on or inside the unit circle. That set is convex and cannot wrap
by a full turn, and the control and load limits only cut it with straight lines.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from guidance.arrays import Floats, Real
from guidance.model.planar.equations import Aerodynamics
from guidance.model.planar.problem import EntryProblem
from guidance.optimal.direct.planar_physics import Physics, flight
from guidance.optimal.direct.statement import ControlProblem, Variable

_CEILING_IN_ENTRY_ALTITUDES = 2.0
_STEEPEST_RAD = 1.5  # range stops growing in a vertical fall
_BOX = 1.1  # clear of the circle: bounds that touched it would be redundant there
_HEAT_WEIGHT = 1e-3
_COSINE_REWARD = 1e-3


def least_heat_problem(problem: EntryProblem) -> ControlProblem:
    """Least heat within the problem's limits, with a guess and scales drawn from the problem."""

    def rates(s: Any) -> dict[str, Real]:
        *by_time, range_rate = _flight(problem, s).rates
        return {name: rate / range_rate for name, rate in zip(states, by_time, strict=True)}

    def heat_per_metre(s: Any) -> Real:
        now = _flight(problem, s)
        if problem.vehicle.drag_amplitude:
            return now.heat_rate_w_m2 / now.rates[-1]
        # The cosine then moves nothing. A slight reward keeps the pair on the circle, and stills its chatter.
        return now.heat_rate_w_m2 * (1 + _COSINE_REWARD * (1 - s.cos_control)) / now.rates[-1]

    states = _states(problem)
    least_cos = -_BOX if control_limit_rad(problem) == math.pi else math.cos(control_limit_rad(problem))
    return ControlProblem(
        states=states,
        controls={
            "cos_control": Variable(lower=least_cos, upper=_BOX, guess=0.5, scale=2.0),
            "sin_control": Variable(lower=-_BOX, upper=_BOX, guess=0.0, scale=2.0),
        },
        duration=problem.target.range_m,
        rates=rates,
        running_cost=heat_per_metre,
        path_constraints=lambda s: _constraints(problem, s),
    )


def least_peak_problem(
    problem: EntryProblem, field: str, typical_peak: float, typical_heat_j_m2: float
) -> ControlProblem:
    """Least peak of a field of `Physics`.

    The peak alone leaves the rest of the path undecided, so the cost includes a little of the heat.
    """
    least_heat = least_heat_problem(problem)
    heat_per_metre: Any = least_heat.running_cost
    return replace(
        least_heat,
        parameters={"peak": Variable(guess=typical_peak)},
        final_cost=lambda s: s.peak,
        running_cost=lambda s: _HEAT_WEIGHT * typical_peak / typical_heat_j_m2 * heat_per_metre(s),
        path_constraints=lambda s: {
            **_constraints(problem, s),
            "peak": getattr(_flight(problem, s), field) <= s.peak,
        },
    )


def ceiling_m(problem: EntryProblem) -> float:
    """A path that would climb higher has skipped out."""
    return _CEILING_IN_ENTRY_ALTITUDES * max(problem.entry.altitude_m, problem.target.altitude_m)


def control_limit_rad(problem: EntryProblem) -> float:
    """A half turn if the control is free."""
    return math.pi if problem.limits.control_rad is None else min(problem.limits.control_rad, math.pi)


def _flight(problem: EntryProblem, s: Any) -> Physics:
    return flight(problem, s.speed, s.angle, s.altitude, s.cos_control, s.sin_control)


def _constraints(problem: EntryProblem, s: Any) -> dict[str, Real]:
    limits, now = problem.limits, _flight(problem, s)
    constraints = {"control": s.cos_control**2 + s.sin_control**2 <= 1}
    if limits.load_g is not None:
        constraints["load"] = now.load_g <= limits.load_g
    if limits.heat_rate_w_m2 is not None:
        constraints["heat rate"] = now.heat_rate_w_m2 <= limits.heat_rate_w_m2
    return constraints


def _states(problem: EntryProblem) -> dict[str, Variable]:
    entry, target = problem.entry, problem.target
    speed, angle, altitude = _sketch(problem)
    return {
        "speed": Variable(
            initial=entry.speed_m_s,
            final=target.speed_m_s,
            lower=speed.min() / 4,
            upper=1.5 * speed.max(),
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
            lower=min(0.0, target.altitude_m),
            upper=ceiling_m(problem),
            guess=altitude,
        ),
    }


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
