"""Dang's lander. The paper states no numerical optimum; loads are in its own g of 9.8 m/s^2."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp

from guidance.arrays import Floats
from guidance.optimal.papers.paths import peak
from skipline.api.trajectory import Trajectory
from skipline.readers.units import G_M_S2
from skipline.verify.check import OWN, Check
from skipline.verify.solving import published, solved

_PAPER_G = G_M_S2 / 9.8
_SWITCHING_PERIODS = 2000
_LITERAL = {"vehicle.reference_area": "118.845 m^2", "entry.speed": "0.35 km/s", "target.altitude": "10 km"}
_REBUILT = (
    "The printed constants describe no entry. The scenario reads them as 3.899 per km for density times "
    "area over mass and 7.35 km/s for the speed, and ends at 30 km. It fits the paper's text only loosely."
)
_DROP = (
    "The printed numbers taken literally, ending at 10 km. They fit the paper's text better, but are a "
    "near-vertical drop of a body of 10 kg/m^2."
)


def lander() -> Iterator[Check]:
    problem = published("lander").problem()
    for lift, *references in (
        (-0.5, (9767.21, 0.01), 184.11, 37.159, 3.5907, 1288.79),
        (0.0, (13420.7, 0.1), 243.20, 10.095, 1.7146, 1563.49),
        (0.3, (19203.0, 0.1), 501.27, 2.768, 0.8218, 2507.96),
        (0.6, (23232.2, 0.1), 783.37, 1.878, 0.6557, 3749.98),
    ):
        yield from _constant_lift(problem, lift, *references)
    optimum = solved("lander")
    yield from _optimum(optimum)
    heat = _heat_with_real_switching(problem, optimum)
    yield Check("Heat, flown with real switching", heat, reference=14581, tolerance=10)
    yield Check(
        "Heat, down to the ground",
        solved("lander", {"target.altitude": "0 km"}).heat_index,
        reference=14660,
        tolerance=10,
    )
    yield from _literal()


def _constant_lift(problem: Any, lift: float, heat: Any, *references: Any) -> Iterator[Check]:
    flight = problem.fly(lift)
    yield Check(f"Lift {lift:g}: heat", flight["heat_index"][-1], reference=heat[0], tolerance=heat[1])
    rows = (
        ("time", flight["time_s"][-1], 0.01, "s"),
        ("peak load", _PAPER_G * peak(flight["time_s"], flight["load_g"])[1], 0.001, "g"),
        ("final speed", flight["speed_m_s"][-1] / 1000, 1e-4, "km/s"),
        ("range", flight["range_m"][-1] / 1000, 0.01, "km"),
    )
    for (name, value, tolerance, unit), reference in zip(rows, references, strict=True):
        yield Check(f"Lift {lift:g}: {name}", value, reference=reference, tolerance=tolerance, unit=unit)


def _optimum(optimum: Trajectory) -> Iterator[Check]:
    path = optimum.history
    time_s, height_km = path["time_s"].to_numpy(), path["altitude_m"].to_numpy() / 1000
    switching_s = time_s[
        (path["lowest_lift_coefficient"] < -0.45) & (path["highest_lift_coefficient"] > 0.45)
    ]
    switching_s = max(np.split(switching_s, np.flatnonzero(np.diff(switching_s) > 3) + 1), key=len)
    for name, value, printed, reference, tolerance, unit in (
        ("Least heat", optimum.heat_index, None, 14581, 10, ""),
        ("Flight time", optimum.flight_time_s, 720, 319.25, 0.5, "s"),
        ("Final speed", optimum.final_speed_m_s / 1000, None, 1.3305, 0.002, "km/s"),
        ("Final angle", optimum.final_flight_path_angle_deg, None, -20.7, 0.6, "deg"),
        ("Range", optimum.range_m / 1000, None, 1796.3, 1, "km"),
        ("Altitude at 200 s", np.interp(200, time_s, height_km), 40, 51.14, 0.02, "km"),
        ("Passes 40 km at", np.interp(-40, -height_km, time_s), 200, 287.0, 0.5, "s"),
        ("Lift goes from -0.5 to 0.6 at", time_s[path["lift_coefficient"] > 0][0], None, 147, 1, "s"),
        ("Reaches the load limit at", time_s[_PAPER_G * path["load_g"] > 3.99][0], None, 164, 1, "s"),
        ("Switches fast from", switching_s[0], None, 183, 2, "s"),
        ("Switches fast until", switching_s[-1], None, 301, 2, "s"),
    ):
        note = _REBUILT if printed else ""
        yield Check(
            name, value, printed=printed, reference=reference, tolerance=tolerance, unit=unit, note=note
        )
    yield Check("Peak load", _PAPER_G * optimum.peak_load_g, reference=4, tolerance=0.004, unit="g", kind=OWN)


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


def _literal() -> Iterator[Check]:
    flight = published("lander", _LITERAL).problem().fly(0.6)
    time_s, heat = flight["time_s"], flight["heat_index"]
    for name, value, printed, reference, tolerance, unit in (
        ("heat", heat[-1], None, 10.2588, 1e-4, ""),
        ("time", time_s[-1], 720, 722.28, 0.01, "s"),
        ("peak load", _PAPER_G * peak(flight["time_s"], flight["load_g"])[1], None, 3.695, 0.001, "g"),
        ("passes 40 km at", np.interp(-40e3, -flight["altitude_m"], time_s), 200, 130.8, 0.1, "s"),
        ("heat by 200 s", 100 * np.interp(200, time_s, heat) / heat[-1], None, 96, 1, "%"),
    ):
        yield Check(
            f"Literal, lift 0.6: {name}",
            value,
            printed=printed,
            reference=reference,
            tolerance=tolerance,
            unit=unit,
            note=_DROP,
        )
