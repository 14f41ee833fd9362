"""Inertial navigation from three accelerometers on a platform that is believed not to turn.

Its axes are the planet's at entry. It knows the planet's gravity and spin, and nothing of the air.
"""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.model.planet import Ellipsoid, gravity, with_spin
from guidance.model.stepping import summed
from guidance.model.vectors import Vec, added, length, scaled


class Reading(NamedTuple):
    """What integrating accelerometers deliver, in m/s^2 along the platform's axes."""

    mean: Vec  # the velocity gained since the last reading, over the time
    latest: Vec


class Navigation(NamedTuple):
    position: Vec
    velocity: Vec  # inertial
    sensed: Vec
    gravity: Vec
    lost_position: Vec  # what rounding took from the sums; see `summed`
    lost_velocity: Vec


@formula
def start_navigation(planet: Ellipsoid, position: Vec, velocity: Vec, sensed: Vec) -> Navigation:
    nothing = scaled(position, 0.0)
    return Navigation(position, velocity, sensed, gravity(planet, position), nothing, nothing)


@formula
def _summed_vector(total: Vec, lost: Vec, change: Vec) -> tuple[Vec, Vec]:
    x, lost_x = summed(total.x, lost.x, change.x)
    y, lost_y = summed(total.y, lost.y, change.y)
    z, lost_z = summed(total.z, lost.z, change.z)
    total, lost = Vec(x, y, z), Vec(lost_x, lost_y, lost_z)
    return total, lost


@formula
def navigate(planet: Ellipsoid, last: Navigation, reading: Reading, step_s: Real) -> Navigation:
    """One step on, by Nystrom's fourth-order rule on the parabola through the readings."""
    sensed_midway = added(scaled(reading.mean, 1.5), added(last.sensed, reading.latest, 1.0), -0.25)
    at_start = added(last.sensed, last.gravity, 1.0)
    midway = added(added(last.position, last.velocity, 0.5 * step_s), at_start, 0.125 * step_s * step_s)
    gravity_midway = gravity(planet, midway)
    at_middle, coast = added(sensed_midway, gravity_midway, 1.0), scaled(last.velocity, step_s)
    gravity_at_end = gravity(
        planet, added(added(last.position, coast, 1.0), at_middle, 0.5 * step_s * step_s)
    )
    mean_gravity = scaled(added(added(last.gravity, gravity_at_end, 1.0), gravity_midway, 4.0), 1.0 / 6.0)
    moved = added(coast, added(at_start, at_middle, 2.0), step_s * step_s * (1.0 / 6.0))
    position, lost_position = _summed_vector(last.position, last.lost_position, moved)
    gained = scaled(added(reading.mean, mean_gravity, 1.0), step_s)
    velocity, lost_velocity = _summed_vector(last.velocity, last.lost_velocity, gained)
    pull = gravity(planet, position)
    return Navigation(position, velocity, reading.latest, pull, lost_position, lost_velocity)


@formula
def relative_speed_m_s(planet: Ellipsoid, navigation: Navigation, ahead_s: Real) -> Real:
    """Over the ground, a short time from now."""
    position = added(navigation.position, navigation.velocity, ahead_s)
    velocity = added(navigation.velocity, added(navigation.sensed, navigation.gravity, 1.0), ahead_s)
    return length(with_spin(-planet.spin_rad_s, position, velocity))
