"""A turning ellipsoid with J2 gravity.

Axes are Cartesian, with z through the north pole and x through longitude 0. Nothing here takes an angle, so
nothing is singular at a pole or the date line. The planet's own axes and the inertial ones agree at time 0.
"""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import sqrt
from guidance.model.vectors import Vec, dot, unit


class Ellipsoid(NamedTuple):
    radius_m: float  # at the equator
    flattening: float
    gravitational_parameter_m3_s2: float
    j2: float
    spin_rad_s: float  # eastward


@formula
def gravity(planet: Ellipsoid, position: Vec) -> Vec:
    """Gravitation alone, in m/s^2. It is symmetric about z, so it holds in inertial axes too."""
    inverse_square = 1.0 / dot(position, position)
    central = -planet.gravitational_parameter_m3_s2 * inverse_square * sqrt(inverse_square)
    oblate = 1.5 * planet.j2 * planet.radius_m * planet.radius_m * inverse_square
    across = central * (1.0 + oblate * (1.0 - 5.0 * position.z * position.z * inverse_square))
    return Vec(across * position.x, across * position.y, (across + 2.0 * central * oblate) * position.z)


@formula
def free_fall(planet: Ellipsoid, position: Vec, velocity: Vec) -> Vec:
    """The acceleration in the planet's own axes with no air: gravitation, Coriolis and centrifugal."""
    pull, spin = gravity(planet, position), planet.spin_rad_s
    return Vec(
        pull.x + spin * (2.0 * velocity.y + spin * position.x),
        pull.y + spin * (spin * position.y - 2.0 * velocity.x),
        pull.z,
    )


@formula
def with_spin(spin_rad_s: float, position: Vec, velocity: Vec) -> Vec:
    """The inertial velocity from the relative one; with the spin negated, the reverse."""
    return Vec(velocity.x - spin_rad_s * position.y, velocity.y + spin_rad_s * position.x, velocity.z)


@formula
def altitude_and_up(planet: Ellipsoid, position: Vec) -> tuple[Real, Vec]:
    """The geodetic altitude and vertical, by one step of Bowring's (1976) iteration."""
    polar = 1.0 - planet.flattening
    eccentricity_squared = 1.0 - polar * polar
    shrunk_squared = polar * polar * (position.x * position.x + position.y * position.y)
    size_squared = shrunk_squared + position.z * position.z
    bulge = eccentricity_squared * planet.radius_m / (size_squared * sqrt(size_squared))
    across, along = (
        1.0 - bulge * polar * shrunk_squared,
        1.0 + bulge * position.z * position.z * (1.0 / polar),
    )
    up = unit(Vec(across * position.x, across * position.y, along * position.z))
    altitude_m = dot(position, up) - planet.radius_m * sqrt(1.0 - eccentricity_squared * up.z * up.z)
    return altitude_m, up
