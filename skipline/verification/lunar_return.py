"""The optima of Scharmack and Ward (1966), in the report's units."""

import csv
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from skipline.api.trajectory import Trajectory
from skipline.readers.units import FOOT_M, HEAT
from skipline.verification.check import Figure, Figures
from skipline.verification.open_loop import fly_open_loop
from skipline.verification.solving import solved

CASES_FILE = Path(__file__).with_name("report_optima.csv")
HEAT_UNIT = "BTU/ft^2"

_CAPSULE = "lunar-return"


class ReportCase(NamedTuple):
    case: float
    speed_ft_s: float
    flight_path_angle_deg: float
    altitude_ft: float
    printed_heat_btu_ft2: float
    reference_heat_btu_ft2: float

    @property
    def overrides(self) -> dict[str, str]:
        return {
            "entry.speed": f"{self.speed_ft_s} ft/s",
            "entry.flight_path_angle": f"{self.flight_path_angle_deg} deg",
            "entry.altitude": f"{self.altitude_ft} ft",
        }


def report_cases() -> list[ReportCase]:
    """Cases 1 to 27 are Table 2-2, and 28 to 31 are Tables 4-2 and 4-3."""
    _, *rows = csv.reader(CASES_FILE.read_text("utf-8").splitlines())
    return [ReportCase(*map(float, row)) for row in rows]


def corridor() -> Figures:
    first, gaps = solved(_CAPSULE), []
    for case in report_cases():
        heat = _heat(solved(_CAPSULE, case.overrides, start=first))
        gaps.append(100 * abs(_heat(solved(_CAPSULE, case.overrides, method="direct")) / heat - 1))
        yield Figure(
            f"Heat of case {case.case:g}", heat, case.reference_heat_btu_ft2, case.printed_heat_btu_ft2
        )
    yield "Largest gap, direct method to shooting", max(gaps)


def nominal() -> Figures:
    optimum = solved(_CAPSULE)
    time_s = round(fly_open_loop(optimum, by_time=True).time_s, 2)
    for each in (optimum, solved(_CAPSULE, method="direct")):
        yield Figure(f"Flight time, {each.method}", each.flight_time_s, reference=time_s)
    by_speed, by_angle, by_altitude = optimum.entry_control_gradient.values()
    yield "Final flight-path angle", optimum.final_flight_path_angle_deg
    yield "Peak load", optimum.peak_load_g
    yield "Control u at entry", optimum.entry_control_deg
    yield "du/dv at entry", by_speed * FOOT_M
    yield "du/dgamma at entry", by_angle
    yield "du/dh at entry", by_altitude * FOOT_M
    for miles in (1000, 1300, 1800, 2020):
        other = solved(_CAPSULE, {"target.range": f"{miles} mi"}, start=optimum)
        yield f"Heat at {miles} mi", _heat(other)
        if miles == 1000:
            yield "Peak load at 1000 mi", other.peak_load_g


def control_limits() -> Figures:
    target = {"target.range": "979 mi", "target.altitude": "75530 ft"}
    for bound_deg in (16, 25, 35, 45, 55):
        optimum = solved(_CAPSULE, target | {"limits.control": f"{bound_deg} deg"})
        control_deg = optimum.history["control_deg"].to_numpy()
        yield f"Heat within {bound_deg} deg", _heat(optimum)
        yield "Its largest control", np.abs(control_deg).max()
        if bound_deg >= 35:
            yield "Its bang", np.diff(control_deg).max()
    free = solved(_CAPSULE, target)
    yield "Heat without a bound", _heat(free)
    yield "Its peak load", free.peak_load_g


def load_limits() -> Figures:
    for miles, load_g in product((1000, 1500), (15, 12, 10)):
        optimum = solved(_CAPSULE, {"target.range": f"{miles} mi", "limits.load": load_g})
        yield f"Heat at {miles} mi within {load_g} g", _heat(optimum)
        flown = fly_open_loop(optimum, by_time=True)
        yield "Flown by SciPy: peak load", flown.peak_load_g
        if load_g == 10:
            yield "Flown by SciPy: final speed", flown.speed_ft_s
            yield "Flown by SciPy: final altitude", flown.altitude_ft


def _heat(optimum: Trajectory) -> float:
    return float(optimum.heat_j_m2 / HEAT.factor(HEAT_UNIT))
