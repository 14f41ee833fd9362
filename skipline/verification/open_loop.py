"""The report's capsule flown by SciPy, through equations written apart from the solvers', in its units."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import Akima1DInterpolator

from guidance.arrays import Floats, Real
from skipline.api.trajectory import Trajectory
from skipline.readers.units import FOOT_M, G_M_S2

_RADIUS_FT = 20903520.0
_SAMPLES = 20001


class Flown(NamedTuple):
    speed_ft_s: float
    altitude_ft: float
    time_s: float
    """When the history's final range is passed."""
    heat_btu_ft2: float
    peak_load_g: float
    peak_heat_rate_btu_ft2_s: float


def fly_open_loop(path: Trajectory, *, by_time: bool = False) -> Flown:
    """Apply a history's control by range as far as its last range, or else by time for its flight time."""
    history = path.history
    marks = (history["time_s"] if by_time else history["range_m"] / FOOT_M).to_numpy()
    control_rad = Akima1DInterpolator(marks, np.radians(history["control_deg"]), extrapolate=True)

    def forces(mark: Real, speed: Real, altitude: Real) -> tuple[Real, Real, Real]:
        control = control_rad(mark)
        density = 0.0023769 * np.exp(-altitude / 23500)
        pressure = 0.25 * density * speed**2
        heating = (
            1e-8 * speed**3 * np.sqrt(density) + 30 * (density / 0.0023769) ** 1.5 * (speed / 1e4) ** 12.5
        )
        return -0.505 * np.sin(control) * pressure, (0.88 + 0.52 * np.cos(control)) * pressure, heating

    def slopes(mark: float, state: Floats) -> Floats:
        speed, angle, altitude = state[:3]
        lift, drag, heating = forces(mark, speed, altitude)
        radius, level = _RADIUS_FT + altitude, speed * math.cos(angle)
        gravity = 32.172 * (_RADIUS_FT / radius) ** 2
        turn = (lift - gravity * math.cos(angle)) / speed + level / radius
        ground_speed = level * _RADIUS_FT / radius
        braking = -drag - gravity * math.sin(angle)
        rates = np.array([braking, turn, speed * math.sin(angle), ground_speed, heating, 1.0])
        return rates if by_time else rates / ground_speed

    entry, end = history.iloc[0], history.iloc[-1]
    start = [entry.speed_m_s / FOOT_M, math.radians(entry.flight_path_angle_deg), entry.altitude_m / FOOT_M]
    samples = np.linspace(0, marks[-1], _SAMPLES)
    states = solve_ivp(
        slopes,
        samples[[0, -1]],
        [*start, 0, 0, 0],
        t_eval=samples,
        rtol=1e-9,
        atol=1e-9,
        max_step=marks[-1] / 500,
    ).y
    lift, drag, heating = forces(samples, states[0], states[2])
    speed, angle, altitude, distance, heat, time_s = states[:, -1]
    time_s += (end.range_m / FOOT_M - distance) / (speed * math.cos(angle))
    return Flown(speed, altitude, time_s, heat, np.hypot(lift, drag).max() * FOOT_M / G_M_S2, heating.max())
