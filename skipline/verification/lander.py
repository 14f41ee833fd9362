"""Dang's lander. The paper states no numerical optimum; loads are in its own g of 9.8 m/s^2."""

import math
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp

from guidance.arrays import Columns, Floats
from guidance.optimal.papers.paths import peak
from skipline.api.trajectory import Trajectory
from skipline.readers.units import G_M_S2
from skipline.verification.check import Figures
from skipline.verification.solving import published, solved

_PAPER_G = G_M_S2 / 9.8
_SWITCHING_PERIODS = 2000
_LITERAL = {"vehicle.reference_area": "118.845 m^2", "entry.speed": "0.35 km/s", "target.altitude": "10 km"}


def lander() -> Figures:
    problem = published("lander").problem()
    for lift in (-0.5, 0.0, 0.3, 0.6):
        flight, name = problem.fly(lift), f"Lift {lift:g}"
        yield from _heat_time_and_load(name, flight)
        yield f"{name}: final speed", flight["speed_m_s"][-1] / 1000
        yield f"{name}: range", flight["range_m"][-1] / 1000
    optimum = solved("lander")
    yield from _optimum(optimum)
    yield "Heat, flown with real switching", _heat_with_real_switching(problem, optimum)
    yield "Heat, down to the ground", solved("lander", {"target.altitude": "0 km"}).heat_index

    flight, name = published("lander", _LITERAL).problem().fly(0.6), "Literal, lift 0.6"
    time_s, heat = flight["time_s"], flight["heat_index"]
    yield from _heat_time_and_load(name, flight)
    yield f"{name}: passes 40 km at", np.interp(-40e3, -flight["altitude_m"], time_s)
    yield f"{name}: heat by 200 s", 100 * np.interp(200, time_s, heat) / heat[-1]


def _heat_time_and_load(name: str, flight: Columns) -> Figures:
    yield f"{name}: heat", flight["heat_index"][-1]
    yield f"{name}: time", flight["time_s"][-1]
    yield f"{name}: peak load", _PAPER_G * peak(flight["time_s"], flight["load_g"])[1]


def _optimum(optimum: Trajectory) -> Figures:
    path = optimum.history
    time_s, height_km = path["time_s"].to_numpy(), path["altitude_m"].to_numpy() / 1000
    is_switching = (path["lowest_lift_coefficient"] < -0.45) & (path["highest_lift_coefficient"] > 0.45)
    switching_s = time_s[is_switching]
    switching_s = max(np.split(switching_s, np.flatnonzero(np.diff(switching_s) > 3) + 1), key=len)
    yield "Least heat", optimum.heat_index
    yield "Flight time", optimum.flight_time_s
    yield "Final speed", optimum.final_speed_m_s / 1000
    yield "Final angle", optimum.final_flight_path_angle_deg
    yield "Range", optimum.range_m / 1000
    yield "Altitude at 200 s", np.interp(200, time_s, height_km)
    yield "Passes 40 km at", np.interp(-40, -height_km, time_s)
    yield "Lift goes from -0.5 to 0.6 at", time_s[path["lift_coefficient"] > 0][0]
    yield "Reaches the load limit at", time_s[_PAPER_G * path["load_g"] > 3.99][0]
    yield "Switches fast from", switching_s[0]
    yield "Switches fast until", switching_s[-1]
    yield "Peak load", _PAPER_G * optimum.peak_load_g


def _heat_with_real_switching(problem: Any, optimum: Trajectory) -> float:
    """In each period, fly the two lifts for the shares of time that give the optimum's mean lift."""
    path = {name: column.to_numpy() for name, column in optimum.history.items()}
    edges_s = np.linspace(0, optimum.flight_time_s, _SWITCHING_PERIODS + 1)
    means, lows, highs = (
        np.diff(
            np.interp(edges_s, path["time_s"], cumulative_trapezoid(path[name], path["time_s"], initial=0))
        )
        / edges_s[1]
        for name in ("lift_coefficient", "lowest_lift_coefficient", "highest_lift_coefficient")
    )

    def rates(_: float, state: Floats, lift: float) -> Any:
        return problem.rates(math, state, lift, lift**2)

    state = [problem.entry_speed_m_s, problem.entry_flight_path_angle_rad, problem.entry_altitude_m, 0.0, 0.0]
    for mean, low, high in zip(means, lows, highs, strict=True):
        share = np.clip((mean - low) / (high - low), 0, 1) if high - low > 1e-6 else 0.0
        for lift, part in ((low, (1 - share) / 2), (high, share), (low, (1 - share) / 2)):
            if span_s := part * edges_s[1]:
                state = solve_ivp(rates, (0, span_s), state, args=(lift,), first_step=span_s).y[:, -1]
    return float(state[-1])
