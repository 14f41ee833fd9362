"""What a guided pilot starts its cycle from: the way to the goal, and the air against the design model."""

from typing import Any, NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import log
from guidance.compiled.jit import formula
from guidance.compiled.lanes import absolute, fill, larger, smaller, sqrt
from guidance.compiled.precision import single
from guidance.goals.goal import bearings_to
from guidance.model.air import Air, log_density, value_with_slopes
from guidance.model.banked.bearings import Bearings
from guidance.model.banked.track import Track, airflow
from guidance.model.forces import Forces
from guidance.model.planet import Ellipsoid, with_spin
from guidance.model.vectors import dot
from guidance.onboard.banked.navigator import Navigation
from guidance.onboard.estimator import (
    Estimate,
    FilterTuning,
    first_estimate,
    update_drag,
    update_lift_to_drag,
)

_ROUGHNESS_MEMORY_S = 60.0  # about the time from the first drag to a pull-out


class Beliefs(NamedTuple):
    """What the computer is told of the world before entry."""

    planet: Ellipsoid
    track: Track
    goal: Any  # one of guidance/goals/
    drag_filter: FilterTuning
    lift_to_drag_filter: FilterTuning
    interval_s: float


class Scales(NamedTuple):
    """True over design."""

    drag: Estimate
    lift_to_drag: Estimate
    roughness: Real  # the sum of the drag scale's recent moves, as shares of it


class Senses(NamedTuple):
    here: Bearings
    sensed: Forces
    scales: Scales
    filtered: Forces  # the design model's, times the scales


@formula
def first_scales(beliefs: Beliefs, like: Real) -> Scales:
    drag = first_estimate(like, beliefs.drag_filter)
    return Scales(drag, first_estimate(like, beliefs.lift_to_drag_filter), fill(single(like), 0.0))


@formula
def senses_of(beliefs: Beliefs, navigation: Navigation, last: Scales, time_s: Real) -> Senses:
    """Drag is taken to lie against the navigator's own velocity over the ground. Lanes are single."""
    spin, force, interval_s = beliefs.planet.spin_rad_s, single(navigation.sensed), beliefs.interval_s
    velocity = with_spin(-spin, navigation.position, navigation.velocity)
    here = bearings_to(
        beliefs.goal, beliefs.planet, beliefs.track.radius_m, navigation.position, velocity, time_s
    )
    against = -dot(force, single(velocity)) / here.speed_m_s
    sensed = Forces(sqrt(larger(dot(force, force) - against * against, 0.0)), against)

    flow = airflow(beliefs.track, here.altitude_m, here.speed_m_s, 1.0)
    modelled = Forces(flow.lift_m_s2, flow.drag_m_s2)
    drag = update_drag(beliefs.drag_filter, single(last.drag), modelled, sensed, interval_s)
    lift_to_drag = update_lift_to_drag(
        beliefs.lift_to_drag_filter, single(last.lift_to_drag), modelled, sensed, interval_s
    )
    filtered = Forces(modelled.lift * drag.scale * lift_to_drag.scale, modelled.drag * drag.scale)
    kept = single(last.roughness) * (_ROUGHNESS_MEMORY_S / (_ROUGHNESS_MEMORY_S + interval_s))
    roughness = kept + absolute(drag.scale / single(last.drag.scale) - 1.0)
    return Senses(here, sensed, Scales(drag, lift_to_drag, roughness), filtered)


@formula
def drag_altitude_m(air: Air, altitude_m: Real, drag_scale: Real) -> Real:
    """Where the design model gives the sensed drag."""
    wanted = log_density(air, altitude_m) + log(drag_scale)
    for _ in range(2):
        found, slope, _ = value_with_slopes(air, altitude_m)
        altitude_m += (wanted - found) / smaller(slope, -1e-6)
    return altitude_m
