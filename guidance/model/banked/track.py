"""The four-state model that laws are designed on: altitude, speed, angle and range, along a great circle.

The planet enters by its means along that circle. Speed is relative to the planet, and the air is still.
"""

from typing import Any, NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import exp, log, sincos
from guidance.compiled.jit import formula
from guidance.model.air import Air, Spline, log_density, value_with_slopes


class Track(NamedTuple):
    radius_m: float  # of the ellipsoid's curvature
    weight_m_s2: float  # on the ground: gravitation less the centrifugal part
    turning_rad_s: (
        float  # twice the planet's spin about the normal of the plane, which lifts an eastward flight
    )
    side_turning_rad_s: float  # twice its spin about the vertical, which turns a northern flight to the right
    air: Air
    log_drag_m2_kg: Spline  # ln(CD S / 2m), by ln(speed)
    lift_to_drag: Spline  # likewise


class Glide(NamedTuple):
    """A state, or its rate. The range to go follows from the progress and the speed."""

    altitude_m: Real
    speed_m_s: Real
    angle_rad: Real


class Airflow(NamedTuple):
    log_density: Real
    root_density: Real
    drag_m_s2: Real
    lift_m_s2: Real


@formula
def airflow(track: Track, altitude_m: Real, speed_m_s: Real, lift_scale: Real) -> Airflow:
    log_speed, log_rho = log(speed_m_s), log_density(track.air, altitude_m)
    root_density = exp(0.5 * log_rho)
    drag_m2_kg = exp(value_with_slopes(track.log_drag_m2_kg, log_speed)[0])
    lift_to_drag = value_with_slopes(track.lift_to_drag, log_speed)[0]
    drag = root_density * root_density * speed_m_s * speed_m_s * drag_m2_kg
    return Airflow(log_rho, root_density, drag, drag * lift_scale * lift_to_drag)


@formula
def glide_rates(track: Track, state: Glide, drag_m_s2: Real, upward_lift_m_s2: Real) -> tuple[Glide, Real]:
    """By time; and the rate of the range over the ground."""
    sine, cosine = sincos(state.angle_rad)
    curvature = 1.0 / (track.radius_m + state.altitude_m)
    shrink, level_speed = track.radius_m * curvature, state.speed_m_s * cosine
    weight = track.weight_m_s2 * shrink * shrink
    turn = (
        (upward_lift_m_s2 - weight * cosine) / state.speed_m_s + level_speed * curvature + track.turning_rad_s
    )
    rates, range_rate = Glide(state.speed_m_s * sine, -drag_m_s2 - weight * sine, turn), level_speed * shrink
    return rates, range_rate


@formula
def moved(state: Glide, rates: Any, length: Real) -> Glide:
    """`rates` has a field for each of the state's, by whatever `length` measures."""
    return Glide(
        state.altitude_m + length * rates.altitude_m,
        state.speed_m_s + length * rates.speed_m_s,
        state.angle_rad + length * rates.angle_rad,
    )
