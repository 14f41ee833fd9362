"""The optima of Scharmack and Ward (1966), in the report's units."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from skipline.api.trajectory import Trajectory
from skipline.readers.units import FOOT_M, HEAT
from skipline.verify.check import OWN, Check
from skipline.verify.open_loop import fly_open_loop
from skipline.verify.solving import solved

CASES_FILE = Path(__file__).with_name("report_optima.csv")
HEAT_UNIT = "BTU/ft^2"

_CAPSULE = "lunar-return"
_COLLOCATION_ACCURACY = 3e-4
_PRINTED_HIGH = (
    "The printed heats lie up to 0.12 % above those of every later solver. The cause is unknown, "
    "and no constant is tuned to close the gap."
)
_CASE_28 = "The only printed heat below the optimum, by 53 BTU/ft^2. The cause is unknown."
_TIME = (
    "The reference solution gave 543.2 s, which both methods miss by 1.5 s. The verdict is against SciPy's "
    "integration of the optimal control through separately written equations. The heat hardly depends on the "
    "time: holding it at 543.2 s costs 0.1 BTU/ft^2, less than the reference's two solvers differ by."
)
_ROUGH = "These references come from collocation alone, and are good to about 0.03 %."
_ABOVE = "The heat found here is slightly above the reference, though within the reference's own accuracy."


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


def corridor() -> Iterator[Check]:
    first, gaps = solved(_CAPSULE), []
    for case in report_cases():
        heat = _heat(solved(_CAPSULE, case.overrides, start=first))
        gaps.append(100 * abs(_heat(solved(_CAPSULE, case.overrides, method="direct")) / heat - 1))
        yield Check(
            f"Heat of case {case.case:g}",
            heat,
            printed=case.printed_heat_btu_ft2,
            reference=case.reference_heat_btu_ft2,
            tolerance=0.5,
            unit=HEAT_UNIT,
            note=_CASE_28 if case.case == 28 else _PRINTED_HIGH,
        )
    yield Check(
        "Largest gap, direct method to shooting", max(gaps), reference=0, tolerance=0.01, unit="%", kind=OWN
    )


def nominal() -> Iterator[Check]:
    optimum = solved(_CAPSULE)
    time_s = round(fly_open_loop(optimum, by_time=True).time_s, 2)
    for each in (optimum, solved(_CAPSULE, method="direct")):
        name = f"Flight time, {each.method}"
        yield Check(
            name, each.flight_time_s, reference=time_s, tolerance=0.05, unit="s", note=_TIME, kind=OWN
        )
    by_speed, by_angle, by_altitude = optimum.entry_control_gradient.values()
    for name, value, reference, tolerance, unit in (
        ("Final flight-path angle", optimum.final_flight_path_angle_deg, -28.03, 0.01, "deg"),
        ("Peak load", optimum.peak_load_g, 17.7, 0.1, "g"),
        ("Control u at entry", optimum.entry_control_deg, 15.312, 0.005, "deg"),
        ("du/dv at entry", by_speed * FOOT_M, -0.006845, 1e-5, "deg per ft/s"),
        ("du/dgamma at entry", by_angle, 19.039, 0.02, ""),
        ("du/dh at entry", by_altitude * FOOT_M, 1.3405e-4, 2e-7, "deg/ft"),
    ):
        yield Check(name, value, reference=reference, tolerance=tolerance, unit=unit)
    for miles, heat in ((1000, 25834), (1300, 27667), (1800, 30164), (2020, 30775)):
        other = solved(_CAPSULE, {"target.range": f"{miles} mi"}, start=optimum)
        yield _rough_heat(f"Heat at {miles} mi", other, heat, _ROUGH)
        if miles == 1000:
            yield Check("Peak load at 1000 mi", other.peak_load_g, printed=20.7, tolerance=0.1, unit="g")


def control_limits() -> Iterator[Check]:
    target = {"target.range": "979 mi", "target.altitude": "75530 ft"}
    for bound, printed, heat in (
        (16, 27334, 27320),
        (25, 26524, 26505),
        (35, 26246, 26227),
        (45, 26071, 26052),
        (55, 25951, 25932),
    ):
        optimum = solved(_CAPSULE, target | {"limits.control": f"{bound} deg"})
        control_deg = optimum.history["control_deg"].to_numpy()
        yield _rough_heat(f"Heat within {bound} deg", optimum, heat, _PRINTED_HIGH, printed)
        yield Check(
            "Its largest control",
            np.abs(control_deg).max(),
            reference=bound,
            tolerance=1e-3,
            unit="deg",
            kind=OWN,
        )
        if bound >= 35:
            yield Check(
                "Its bang",
                np.diff(control_deg).max(),
                reference=2 * bound,
                tolerance=0.1,
                unit="deg",
                kind=OWN,
            )
    free = solved(_CAPSULE, target)
    yield _rough_heat("Heat without a bound", free, 25718, _PRINTED_HIGH, 25736)
    note = "The printed peak is 2 % lower; the cause is unknown."
    yield Check(
        "Its peak load", free.peak_load_g, printed=20.5, reference=20.9, tolerance=0.1, unit="g", note=note
    )


def load_limits() -> Iterator[Check]:
    for miles, load_g, heat in (
        (1000, 15, 25958),
        (1000, 12, 26175),
        (1000, 10, 26453),
        (1500, 15, 28925),
        (1500, 12, 29230),
        (1500, 10, 29594),
    ):
        optimum = solved(_CAPSULE, {"target.range": f"{miles} mi", "limits.load": load_g})
        name = f"Heat at {miles} mi within {load_g} g"
        if load_g == 10:
            note = "Scharmack and Ward found no optimum below 14.9 g. " + _ROUGH
            yield Check(
                name,
                _heat(optimum),
                printed="not found",
                reference=heat,
                relation="at most",
                unit=HEAT_UNIT,
                note=note,
            )
        else:
            yield _rough_heat(name, optimum, heat, _ABOVE if _heat(optimum) > heat else _ROUGH)
        flown = fly_open_loop(optimum, by_time=True)
        yield Check(
            "Flown by SciPy: peak load",
            flown.peak_load_g,
            reference=load_g,
            tolerance=0.005,
            unit="g",
            kind=OWN,
        )
        if load_g == 10:
            yield Check(
                "Flown by SciPy: final speed",
                flown.speed_ft_s,
                reference=1650,
                tolerance=3,
                unit="ft/s",
                kind=OWN,
            )
            yield Check(
                "Flown by SciPy: final altitude",
                flown.altitude_ft,
                reference=75000,
                tolerance=50,
                unit="ft",
                kind=OWN,
            )


def _heat(optimum: Trajectory) -> float:
    return float(optimum.heat_j_m2 / HEAT.factor(HEAT_UNIT))


def _rough_heat(
    name: str, optimum: Trajectory, heat: float, note: str, printed: float | None = None
) -> Check:
    tolerance = _COLLOCATION_ACCURACY * heat
    return Check(
        name, _heat(optimum), printed=printed, reference=heat, tolerance=tolerance, unit=HEAT_UNIT, note=note
    )
