"""The report's capsule flown by SciPy, through equations written apart from the solvers', in its units."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import Akima1DInterpolator

from guidance.arrays import Floats, Real
from skipline.trajectory import Trajectory
from skipline.units import FOOT_M, G_M_S2

_RADIUS_FT = 20903520.0
_SAMPLES = 20001


class Flown(NamedTuple):
    speed_ft_s: float
    altitude_ft: float
    time_s: float
    """When the optimum's final range is passed."""
    heat_btu_ft2: float
    peak_load_g: float
    peak_heat_rate_btu_ft2_s: float


def fly_open_loop(optimum: Trajectory) -> Flown:
    """Apply the optimum's control for its flight time."""
    history = optimum.history
    control_rad = Akima1DInterpolator(history["time_s"], np.radians(history["control_deg"]), extrapolate=True)

    def forces(time: Real, speed: Real, altitude: Real) -> tuple[Real, Real, Real]:
        control = control_rad(time)
        density = 0.0023769 * np.exp(-altitude / 23500)
        pressure = 0.25 * density * speed**2
        heating = (
            1e-8 * speed**3 * np.sqrt(density) + 30 * (density / 0.0023769) ** 1.5 * (speed / 1e4) ** 12.5
        )
        return -0.505 * np.sin(control) * pressure, (0.88 + 0.52 * np.cos(control)) * pressure, heating

    def rates(time: float, state: Floats) -> list[float]:
        speed, angle, altitude = state[:3]
        lift, drag, heating = forces(time, speed, altitude)
        radius, level = _RADIUS_FT + altitude, speed * math.cos(angle)
        gravity = 32.172 * (_RADIUS_FT / radius) ** 2
        turn = (lift - gravity * math.cos(angle)) / speed + level / radius
        ground_speed = level * _RADIUS_FT / radius
        return [-drag - gravity * math.sin(angle), turn, speed * math.sin(angle), ground_speed, heating]

    entry, end = history.iloc[0], history.iloc[-1]
    start = [
        entry.speed_m_s / FOOT_M,
        math.radians(entry.flight_path_angle_deg),
        entry.altitude_m / FOOT_M,
        0,
        0,
    ]
    times = np.linspace(0, end.time_s, _SAMPLES)
    path = solve_ivp(rates, times[[0, -1]], start, t_eval=times, rtol=1e-9, atol=1e-9, max_step=1).y
    lift, drag, heating = forces(times, path[0], path[2])
    speed, _, altitude, distance, heat = path[:, -1]
    time_s = end.time_s + (end.range_m / FOOT_M - distance) / rates(end.time_s, path[:, -1])[3]
    return Flown(speed, altitude, time_s, heat, np.hypot(lift, drag).max() * FOOT_M / G_M_S2, heating.max())
