"""Point-mass entry in three dimensions over a rotating sphere.

Plain arithmetic, like `planar`: callers bring the sines and cosines. Speed, flight-path angle and heading are
relative to the planet and its air. Heading is measured from east towards north, and positive bank turns left.
"""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula


class RotatingPlanet(NamedTuple):
    """A sphere with inverse-square gravity, turning eastward."""

    radius_m: float
    surface_gravity_m_s2: float
    spin_rad_s: float


@formula
def spatial_rates(
    planet: RotatingPlanet,
    speed_m_s: Real,
    altitude_m: Real,
    angle: tuple[Real, Real],
    latitude: tuple[Real, Real],
    heading: tuple[Real, Real],
    bank: tuple[Real, Real],
    lift_m_s2: Real,
    drag_m_s2: Real,
) -> tuple[Real, Real, Real, Real, Real, Real]:
    """Time derivatives of speed, flight-path angle, altitude, longitude, latitude and heading.

    Each angle is given as (sine, cosine). Lee (2006), equation (1), with the sign of the centrifugal term in
    the flight-path angle's rate corrected. The equations are singular at the poles and in a vertical dive.
    """
    sin_angle, cos_angle = angle
    sin_latitude, cos_latitude = latitude
    sin_heading, cos_heading = heading
    sin_bank, cos_bank = bank
    radius = planet.radius_m + altitude_m
    shrink = planet.radius_m / radius
    gravity = planet.surface_gravity_m_s2 * shrink * shrink
    level_speed = speed_m_s * cos_angle
    arc_rate = level_speed / radius
    coriolis = 2.0 * planet.spin_rad_s
    centrifugal = planet.spin_rad_s * planet.spin_rad_s * radius * cos_latitude
    up = centrifugal * cos_latitude - gravity
    forward = -centrifugal * sin_latitude * sin_heading
    left = -centrifugal * sin_latitude * cos_heading
    longitude_rate = arc_rate * cos_heading / cos_latitude
    return (
        -drag_m_s2 + up * sin_angle + forward * cos_angle,
        (lift_m_s2 * cos_bank + up * cos_angle - forward * sin_angle) / speed_m_s
        + arc_rate
        + coriolis * cos_latitude * cos_heading,
        speed_m_s * sin_angle,
        longitude_rate,
        arc_rate * sin_heading,
        (lift_m_s2 * sin_bank + left) / level_speed
        - longitude_rate * sin_latitude
        + coriolis * (sin_angle / cos_angle * sin_heading * cos_latitude - sin_latitude),
    )
