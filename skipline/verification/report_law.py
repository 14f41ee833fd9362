"""The report's law in flight, judged by the report's rules (IV.B) and in its units."""

import csv
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fits.law import Law
from fits.report.interpolation import RUNAWAY_RAD
from guidance.onboard.plugin import Plugin
from sim.planar.flight import FlightSetup, fly_history
from sim.planar.inputs import undispersed
from sim.status import FlightStatus
from skipline.api.trajectory import Trajectory
from skipline.readers.units import FOOT_M, HEAT, MILE_M
from skipline.scenario import load_capsule
from skipline.vehicles.laws import load_law
from skipline.verification.check import Figure, Figures
from skipline.verification.lunar_return import HEAT_UNIT, ReportCase, report_cases
from skipline.verification.open_loop import fly_open_loop
from skipline.verification.solving import solved

TRAJECTORIES = 27
INTERVALS_S = (2.0, 0.5)
_FLOOR_FT, _RAMP_MI, _END_FT_S, _END_FT = 50_000.0, 1470.0, 1650.0, 75_000.0


class Outcome(NamedTuple):
    """A row of Table 4-1. A failed flight has only its range; any other has only the three errors."""

    case: float
    interval_s: float
    heat_excess_btu_ft2: float = math.nan
    speed_error_ft_s: float = math.nan
    altitude_error_ft: float = math.nan
    failed_at_mi: float = math.nan

    @property
    def arrived(self) -> bool:
        return math.isnan(self.failed_at_mi)


def printed_outcomes() -> list[Outcome]:
    _, *rows = csv.reader(Path(__file__).with_name("report_flights.csv").read_text("utf-8").splitlines())
    return [Outcome(*(float(cell or "nan") for cell in row)) for row in rows]


def flown_outcomes(law: Law, plugin: Plugin | None = None) -> list[Outcome]:
    """Each trajectory at a 2 s interval, and again at 0.5 s if that fails."""
    first = FlightSetup(load_capsule().problem(), law, INTERVALS_S[0], plugin=plugin)
    second = replace(first, interval_s=INTERVALS_S[1])
    return [
        outcome if (outcome := _fly(first, case)).arrived else _fly(second, case)
        for case in report_cases()[:TRAJECTORIES]
    ]


def _fly(setup: FlightSetup, case: ReportCase) -> Outcome:
    """As in the report, a flight is stopped when its control runs away or it sinks to 50,000 ft.

    One that sinks so low on the ramp still counts, like the report's case 11, if it goes on to arrive.
    """
    entry = [case.speed_ft_s * FOOT_M, case.flight_path_angle_deg, case.altitude_ft * FOOT_M]
    row, history = fly_history(setup, undispersed(np.array([entry])))
    ran_away = np.abs(history["control_deg"]) > 0.999 * math.degrees(RUNAWAY_RAD)
    stops = np.flatnonzero(ran_away | (history["altitude_m"] < _FLOOR_FT * FOOT_M))
    last = stops[0] if len(stops) else -1
    end = {name: float(column[last]) for name, column in history.items()}
    if ran_away[last] or end["range_m"] < _RAMP_MI * MILE_M or row["status"][0] != FlightStatus.ARRIVED:
        return Outcome(case.case, setup.interval_s, failed_at_mi=end["range_m"] / MILE_M)
    return Outcome(
        case.case,
        setup.interval_s,
        end["heat_j_m2"] / HEAT.factor(HEAT_UNIT) - case.reference_heat_btu_ft2,
        end["speed_m_s"] / FOOT_M - _END_FT_S,
        end["altitude_m"] / FOOT_M - _END_FT,
    )


def arrivals(outcomes: Sequence[Outcome], field: str) -> list[float]:
    return [getattr(outcome, field) for outcome in outcomes if outcome.arrived]


def table_4_1() -> Figures:
    yield from character(flown_outcomes(load_law("report")))
    yield from _ramp_alone()


def character(ours: Sequence[Outcome]) -> Figures:
    printed = printed_outcomes()
    failed, printed_failed = ({each.case for each in table if not each.arrived} for table in (ours, printed))
    arrived, printed_arrived = (TRAJECTORIES - len(cases) for cases in (failed, printed_failed))
    yield Figure("Flights of 27 that arrive", arrived, printed=printed_arrived)
    yield "Failures other than 16, 17, 19 and 20", len(failed - printed_failed)
    yield Figure("Heat excess of case 1", ours[0].heat_excess_btu_ft2, printed=printed[0].heat_excess_btu_ft2)
    for name, statistic, field in (
        ("Least heat excess", np.min, "heat_excess_btu_ft2"),
        ("Median heat excess", np.median, "heat_excess_btu_ft2"),
        ("Median speed error", np.median, "speed_error_ft_s"),
        ("Median altitude error", np.median, "altitude_error_ft"),
    ):
        computed, stated = (
            float(statistic(arrivals(table, field) or [math.nan])) for table in (ours, printed)
        )
        yield Figure(name, computed, printed=stated)


def _ramp_alone() -> Figures:
    """From the exact optimum of case 1 at 1470 miles, flown by SciPy."""
    history = solved("lunar-return").history
    ramp_m = np.linspace(_RAMP_MI * MILE_M, history["range_m"].iloc[-1], 5)
    ramp = {name: np.interp(ramp_m, history["range_m"], column) for name, column in history.items()}
    ramp |= {"range_m": ramp_m - ramp_m[0], "control_deg": np.linspace(ramp["control_deg"][0], -180, 5)}
    end = fly_open_loop(Trajectory({}, ramp))
    yield "Speed error of the ramp alone", end.speed_ft_s - _END_FT_S
    yield "Altitude error of the ramp alone", end.altitude_ft - _END_FT
