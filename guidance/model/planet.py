"""A turning ellipsoid with J2 gravity.

Axes are Cartesian, with z through the north pole and x through longitude 0. Nothing here takes an angle, so
nothing is singular at a pole or the date line. The planet's own axes and the inertial ones agree at time 0.
"""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import sqrt
from guidance.compiled.precision import single
from guidance.model.vectors import Vec, dot, scaled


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
    off_axis_squared, z = position.x * position.x + position.y * position.y, position.z
    shrunk_squared, z_squared = polar * polar * single(off_axis_squared), single(z * z)
    size_squared, bulge_m = shrunk_squared + z_squared, (1.0 - polar * polar) * planet.radius_m
    size_cubed = size_squared * sqrt(size_squared)
    tilt = (
        bulge_m
        * (z_squared * (1.0 / polar) + polar * shrunk_squared)
        / (size_cubed - bulge_m * polar * shrunk_squared)
    )
    normal_z = z + z * tilt  # of a normal whose other parts are the position's own
    per_m = 1.0 / sqrt(off_axis_squared + normal_z * normal_z)
    ground = planet.radius_m * sqrt(off_axis_squared + polar * polar * normal_z * normal_z)
    altitude_m, up = (
        (off_axis_squared + z * normal_z - ground) * per_m,
        scaled(Vec(position.x, position.y, normal_z), per_m),
    )
    return altitude_m, up
