"""The report's problem written again, in its own units and without Skipline, to check Skipline against."""

import csv
import math
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

FOOT = 0.3048
MILE = 1609.344
BTU_FT2 = 11356.527

CASES_FILE = Path(__file__).parents[1] / "skipline" / "verification" / "report_optima.csv"
_TABLE = np.array(list(csv.reader(CASES_FILE.read_text().splitlines()))[1:], dtype=float)
ENTRIES = _TABLE[:, 1:4] * [FOOT, 1.0, FOOT]  # m/s, deg, m
OPTIMAL_HEAT_BTU_FT2 = _TABLE[:, 5]


def rates(time, state, control):
    v, gamma, h, _, _ = state
    u, radius, g0 = control(time), 20_903_520.0, 32.172
    xi = h / radius
    ratio = math.exp(-h / 23_500)
    rho = 0.0023769 * ratio
    return [
        -0.25 * rho * v**2 * (0.88 + 0.52 * math.cos(u)) - g0 * math.sin(gamma) / (1 + xi) ** 2,
        -0.25 * rho * v * 0.505 * math.sin(u)
        + math.cos(gamma) * (v / (radius * (1 + xi)) - g0 / (v * (1 + xi) ** 2)),
        v * math.sin(gamma),
        v * math.cos(gamma) / (1 + xi),
        2e-8 * v**3 * math.sqrt(rho / 4) + 7.5 * 4 * ratio**1.5 * (v / 10_000) ** 12.5,
    ]


def in_report_units(history):
    """Rows of speed, angle, altitude, range and heat."""
    names = ("speed_m_s", "flight_path_angle_deg", "altitude_m", "range_m", "heat_j_m2")
    return np.column_stack([history[name] for name in names]) / [FOOT, 180 / math.pi, FOOT, FOOT, BTU_FT2]


def replayed(history):
    """The path that a history's control gives, open loop from its first row, at its times."""
    times = np.asarray(history["time_s"])
    control = CubicSpline(times, np.radians(history["control_deg"]))
    start = in_report_units(history)[0]
    return solve_ivp(
        rates, times[[0, -1]], start, "DOP853", times, args=(control,), rtol=1e-11, max_step=1
    ).y.T
