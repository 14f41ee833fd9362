"""Stagnation-point heating by the correlations in common use, and the ranges for which they were made.

Sutton and Graves (1971): convective, k sqrt(rho / R) V^3.
Tauber and Sutton (1991), Brandis and Johnston (2014): radiative, C R^a rho^b f(V).
"""

import math
from typing import NamedTuple

import numpy as np

from guidance.arrays import Real
from guidance.compiled.elementary import exp, log
from guidance.compiled.jit import formula
from guidance.compiled.lanes import any_lane, larger, smaller, where
from guidance.model.profile import Profile, look_up

_W_M2_PER_W_CM2 = 1e4
_FASTEST_M_S = 100e3
_SPEED_STEP_M_S = 10.0  # the tables' own speeds are multiples of it

# fmt: off
_TAUBER_SUTTON_EARTH = {
    9000: 1.5, 9250: 4.3, 9500: 9.7, 9750: 19.5, 10000: 35, 10250: 55, 10500: 81, 10750: 115, 11000: 151,
    11500: 238, 12000: 359, 12500: 495, 13000: 660, 13500: 850, 14000: 1065, 14500: 1313, 15000: 1550,
    15500: 1780, 16000: 2040,
}
_TAUBER_SUTTON_MARS = {
    6000: 0.2, 6150: 1, 6300: 1.95, 6500: 3.42, 6700: 5.1, 6900: 7.1, 7000: 8.1, 7200: 10.2, 7400: 12.5,
    7600: 14.8, 7800: 17.1, 8000: 19.2, 8200: 21.4, 8400: 24.1, 8600: 26, 8800: 28.9, 9000: 32.8,
}
# fmt: on


class Radiation(NamedTuple):
    """factor R^a rho^density_power f(V) in W/m^2, with a = nose_factor V^-p rho^-q up to its highest."""

    factor: float
    density_power: float
    by_speed: Profile
    nose_factor: float
    nose_speed_power: float  # p
    nose_density_power: float  # q
    highest_nose_power: float
    valid_speeds_m_s: tuple[float, float]
    valid_log_densities: tuple[float, float]
    is_nose_valid: bool


class Heating(NamedTuple):
    convective: float  # k / sqrt(R)
    log_nose_radius: float
    radiation: Radiation


def heating_of(convective_coefficient: float, nose_radius_m: float, radiative: str, planet: str) -> Heating:
    correlations = {
        ("tauber-sutton", "earth"): _tauber_sutton_earth,
        ("tauber-sutton", "mars"): _tauber_sutton_mars,
        ("brandis-johnston", "earth"): _brandis_johnston,
    }
    radiation = _no_radiation() if radiative == "none" else correlations[radiative, planet](nose_radius_m)
    return Heating(convective_coefficient / math.sqrt(nose_radius_m), math.log(nose_radius_m), radiation)


@formula
def heat_rates(heating: Heating, speed_m_s: Real, log_density: Real, root_density: Real) -> tuple[Real, Real]:
    """The whole rate in W/m^2, and the part of it that comes from a correlation outside its range."""
    convective = heating.convective * root_density * speed_m_s * speed_m_s * speed_m_s
    law = heating.radiation
    if not any_lane(speed_m_s > law.by_speed.lowest):  # as for most of a flight
        return convective, 0.0 * convective
    by_speed = look_up(law.by_speed, speed_m_s)[0]
    falloff = law.nose_speed_power * log(larger(speed_m_s, 1.0)) + law.nose_density_power * log_density
    nose_power = smaller(law.nose_factor * exp(-falloff), law.highest_nose_power)
    size = exp(larger(nose_power * heating.log_nose_radius + law.density_power * log_density, -600.0))
    radiative = law.factor * size * by_speed
    (slowest, fastest), (thinnest, thickest) = law.valid_speeds_m_s, law.valid_log_densities
    is_inside = (
        (speed_m_s >= slowest)
        & (speed_m_s <= fastest)
        & (log_density >= thinnest)
        & (log_density <= thickest)
    )
    return convective + radiative, where(
        is_inside, (0.0 if law.is_nose_valid else 1.0) * radiative, radiative
    )


def _no_radiation() -> Radiation:
    return Radiation(
        0.0,
        0.0,
        Profile.through(0.0, 0.0)._replace(lowest=_FASTEST_M_S),
        0.0,
        0.0,
        0.0,
        0.0,
        (0.0, 0.0),
        (0.0, 0.0),
        True,
    )


def _tauber_sutton_earth(nose_radius_m: float) -> Radiation:
    return Radiation(
        factor=4.736e4 * _W_M2_PER_W_CM2,
        density_power=1.22,
        by_speed=_continued(_TAUBER_SUTTON_EARTH),
        nose_factor=1.072e6,
        nose_speed_power=1.88,
        nose_density_power=0.325,
        highest_nose_power=1.0 if nose_radius_m < 1 else 0.6 if nose_radius_m <= 2 else 0.5,
        valid_speeds_m_s=(10e3, 16e3),
        valid_log_densities=(math.log(6.66e-5), math.log(6.31e-4)),
        is_nose_valid=0.3 <= nose_radius_m <= 3,
    )


def _tauber_sutton_mars(nose_radius_m: float) -> Radiation:
    return Radiation(
        factor=2.35e4 * _W_M2_PER_W_CM2,
        density_power=1.19,
        by_speed=_continued(_TAUBER_SUTTON_MARS),
        nose_factor=0.526,
        nose_speed_power=0.0,
        nose_density_power=0.0,
        highest_nose_power=0.526,
        valid_speeds_m_s=(6.5e3, 9e3),
        valid_log_densities=(math.log(1e-4), math.log(1e-3)),
        is_nose_valid=1 <= nose_radius_m <= 23,
    )


def _brandis_johnston(nose_radius_m: float) -> Radiation:
    speeds_m_s = _speed_grid_m_s()
    return Radiation(
        factor=3.416e4 * _W_M2_PER_W_CM2,
        density_power=1.261,
        by_speed=_by_speed(-53.26 + 6555 / (1 + (16000 / speeds_m_s) ** 8.25)),
        nose_factor=3.175e6,
        nose_speed_power=1.80,
        nose_density_power=0.1575,
        highest_nose_power=0.61 if nose_radius_m <= 0.5 else 1.23 if nose_radius_m <= 2 else 0.49,
        valid_speeds_m_s=(9.5e3, 17e3),
        valid_log_densities=(math.log(1e-5), math.log(5e-3)),
        is_nose_valid=nose_radius_m <= 10,
    )


def _speed_grid_m_s() -> np.ndarray:
    return np.arange(_SPEED_STEP_M_S, _FASTEST_M_S + 1, _SPEED_STEP_M_S)


def _by_speed(values: np.ndarray) -> Profile:
    """It begins at the last speed that gives no radiation."""
    first = max(int(np.argmax(values > 0.0)) - 1, 0)
    return Profile.through(
        _speed_grid_m_s()[first:], np.maximum(values[first:], 0.0), cells=len(values) - first - 1
    )


def _continued(table: dict[int, float]) -> Profile:
    """Straight on from each end, and so down to zero a little below the first speed."""
    from scipy.interpolate import make_interp_spline

    return _by_speed(make_interp_spline(list(table), list(table.values()), k=1)(_speed_grid_m_s()))
