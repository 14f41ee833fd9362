"""The goal of a real entry: to slow to a speed, or to reach the ground, over a site or wherever it may be."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import any_lane, fill, negate, sqrt, where
from guidance.model.planet import Ellipsoid, with_spin
from guidance.model.stepping import crossing
from guidance.model.vectors import dot, length
from sim.banked.vehicle import SHORTEST_STEP_S, Motion, longest_step_s
from sim.goal import Miss
from sim.status import FLYING, FlightStatus

MISS = Miss("miss_distance_m", "Ground", "miss_distance_m")
LONGEST_FLIGHT_S = 4 * 3600.0

_ARRIVED, _SKIPPED_OUT = float(FlightStatus.ARRIVED), float(FlightStatus.SKIPPED_OUT)
_FELL_SHORT, _TIMED_OUT = float(FlightStatus.FELL_SHORT), float(FlightStatus.TIMED_OUT)
_FAILED = float(FlightStatus.NUMERICAL_FAILURE)
_SENSIBLE_AIR_M_S2 = 0.5  # about 0.05 g


class Finish(NamedTuple):
    """What ends a flight, as compiled code reads it."""

    speed_m_s: float = 0.0  # relative to the planet; with 0 the flight goes on to the ground
    ground_altitude_m: float = 0.0
    time_limit_s: float = LONGEST_FLIGHT_S
    on_leaving: float = _SKIPPED_OUT  # the status of a climb out of the air: FLYING lets it coast


@formula
def outcome(
    planet: Ellipsoid,
    finish: Finish,
    entry_altitude_m: Real,
    before: Motion,
    after: Motion,
    time_s: Real,
    step_s: Real,
) -> tuple[Real, Real]:
    """A FlightStatus or FLYING, and the share of the step flown. Later tests overrule earlier ones."""
    now, old_squared, squared = (
        after.instant,
        dot(before.velocity, before.velocity),
        dot(after.velocity, after.velocity),
    )
    status = where(time_s >= finish.time_limit_s, _TIMED_OUT, FLYING)
    is_above = now.altitude_m > entry_altitude_m
    if finish.on_leaving > FLYING and any_lane(is_above):
        # Out of the air and faster than a circular orbit, it will not be back for most of a revolution.
        inertial = with_spin(planet.spin_rad_s, after.position, after.velocity)
        is_fast = dot(inertial, inertial) * length(after.position) > planet.gravitational_parameter_m3_s2
        is_out = is_above & (now.load_m_s2 < _SENSIBLE_AIR_M_S2)
        status = where(is_fast & is_out & (now.climb_m_s > 0.0), finish.on_leaving, status)

    is_down = (now.altitude_m <= finish.ground_altitude_m) & (now.climb_m_s < 0.0)
    has_slowed = (old_squared > finish.speed_m_s**2) & (squared <= finish.speed_m_s**2)
    share, old = fill(squared, 1.0), before.instant
    if any_lane(is_down | has_slowed):
        to_ground = crossing(
            old.altitude_m, old.climb_m_s, now.altitude_m, now.climb_m_s, step_s, finish.ground_altitude_m
        )
        status = where(is_down, _FELL_SHORT if finish.speed_m_s > 0.0 else _ARRIVED, status)
        share = where(is_down, to_ground, share)
        old_speed, speed = sqrt(old_squared), sqrt(squared)
        old_gain = dot(before.velocity, old.acceleration) / old_speed
        gain = dot(after.velocity, now.acceleration) / speed
        to_speed = crossing(old_speed, old_gain, speed, gain, step_s, finish.speed_m_s)
        is_slow = has_slowed & (to_speed <= share)
        status, share = where(is_slow, _ARRIVED, status), where(is_slow, to_speed, share)

    every_value = dot(now.acceleration, now.acceleration) + after.heat_j_m2 + now.altitude_m
    is_broken = negate(every_value - every_value == 0.0) | (longest_step_s(now) < SHORTEST_STEP_S)
    return where(is_broken, _FAILED, status), where(is_broken, 0.0, share)
