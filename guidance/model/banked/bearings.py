"""A flight in space as the four-state model sees it, and how far the site lies to one side."""

from typing import NamedTuple

import numpy as np

from guidance.arrays import Real
from guidance.compiled.elementary import arctan2
from guidance.compiled.jit import formula
from guidance.compiled.lanes import larger, sqrt
from guidance.compiled.precision import single
from guidance.model.planet import Ellipsoid, altitude_and_up
from guidance.model.vectors import Vec, added, cross, dot, length, scaled, unit

_NEAR_M = 50e3  # closer than this, being to one side soon stops adding to the way


class Bearings(NamedTuple):
    altitude_m: Real
    speed_m_s: Real
    angle_rad: Real
    range_to_go_m: Real  # negative once the site is behind
    site_to_right_m: Real  # of the plane of the present velocity


def vertical_at(
    planet: Ellipsoid, radius_m: float, position: Vec, velocity: Vec, along_m: Real, right_m: Real
) -> Vec:
    """Of the place so far along the great circle of this velocity, and then so far to its right."""
    up = altitude_and_up(planet, position)[1]
    right = unit(cross(velocity, up))
    abreast = added(scaled(up, np.cos(along_m / radius_m)), cross(up, right), np.sin(along_m / radius_m))
    return added(scaled(abreast, np.cos(right_m / radius_m)), right, np.sin(right_m / radius_m))


def degrees_of(vertical: Vec) -> tuple[Real, Real]:
    """The geodetic latitude and the longitude."""
    latitude = np.arctan2(vertical.z, np.hypot(vertical.x, vertical.y))
    return np.degrees(latitude), np.degrees(np.arctan2(vertical.y, vertical.x))


def detour_m(radius_m: float, range_m: float, right_m: Real) -> Real:
    """What being to one side adds to a path of this length, as `bearings` reckons it."""
    return 0.5 * right_m**2 * np.cos(range_m / radius_m) / max(radius_m * np.sin(range_m / radius_m), _NEAR_M)


@formula
def bearings(planet: Ellipsoid, radius_m: float, site: Vec, position: Vec, velocity: Vec) -> Bearings:
    """All in one set of axes. `site` is the target's vertical, and `radius_m` turns angles into distances."""
    altitude_m, up = altitude_and_up(planet, position)
    aside = cross(velocity, up)
    level_speed = length(aside)
    right = scaled(aside, 1.0 / larger(level_speed, 1e-9))
    ahead, above, beside = (
        single(dot(site, cross(up, right))),
        single(dot(site, up)),
        single(dot(site, right)),
    )
    along_m = radius_m * arctan2(ahead, above)
    across_m = radius_m * arctan2(beside, sqrt(ahead * ahead + above * above))
    longer_m = 0.5 * across_m * across_m * above / larger(radius_m * ahead, _NEAR_M)
    angle_rad = arctan2(single(dot(velocity, up)), single(level_speed))
    return Bearings(single(altitude_m), length(single(velocity)), angle_rad, along_m + longer_m, across_m)
