"""The tables of the manual's page on the law of 1966, which `make results` writes."""

import ctypes
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fits.law import Law
from fits.report.report_law import STYLES, ReportPlan, fit_stations
from guidance.onboard.planar.alternatives.interface import Inputs
from guidance.onboard.plugin import Plugin
from guidance.runtime.wording import markdown_table
from skipline.api.corridor import Corridor
from skipline.api.fit import fit
from skipline.vehicles.laws import load_law
from skipline.verification.report_law import (
    INTERVALS_S,
    Outcome,
    arrivals,
    flown_outcomes,
    printed_outcomes,
)

_POINTER = ctypes.POINTER(ctypes.c_double)
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, _POINTER, _POINTER, _POINTER)
_ERRORS = ("heat_excess_btu_ft2", "speed_error_ft_s", "altitude_error_ft")
_MEASURES = ("largest_error_deg", "largest_mean_error_deg", "median_deviation_deg", "largest_deviation_deg")


def flights_table() -> str:
    headings = [f"{name}, {source}" for source in ("printed", "here") for name in ("Δ", "ΔJ", "Δv", "Δh")]
    rows = (
        [f"{printed.case:g}", *_cells(printed), *_cells(ours)]
        for printed, ours in zip(printed_outcomes(), flown_outcomes(load_law("report")), strict=True)
    )
    return markdown_table(["Case", *headings], rows)


def fits_table(data: Corridor) -> str:
    rows = [["Scharmack and Ward, as printed", *[""] * len(_MEASURES), *_flight_cells(printed_outcomes())]]
    variants = [(style, ReportPlan.degree) for style in STYLES] + [
        (STYLES[0], degree) for degree in (3, 4, 6)
    ]
    for style, degree in variants:
        law = fit(data, style=style, overrides={"fit.degree": degree})
        name = f"`{style}`" + ("" if degree == ReportPlan.degree else f", degree {degree}")
        measures, flown = [f"{law.record[measure]:.2f}" for measure in _MEASURES], flown_outcomes(law)
        if "multipliers" in style:
            rows.append([f"{name}, arc tangent", *measures, *_flight_cells(unconverted_outcomes(data, law))])
            name, measures = f"{name}, law file", [""] * len(_MEASURES)
        rows.append([name, *measures, *_flight_cells(flown)])
    headings = ["Fit", "Largest error", "Largest mean", "Median deviation", "Largest deviation"]
    return markdown_table([*headings, "Arrive at 2 s", "At 2 or 0.5 s", "Median ΔJ"], rows)


def unconverted_outcomes(data: Corridor, law: Law) -> list[Outcome]:
    """Fly the fitted polynomials themselves, evaluated in Python, in place of the law's table."""
    callback = _CALLBACK(_control_generator(data, law))
    return flown_outcomes(law, Plugin(ctypes.cast(callback, ctypes.c_void_p).value or 0, np.zeros(1)))


def _control_generator(data: Corridor, law: Law) -> Callable[[Any, Any, Any], float]:
    """Scharmack and Ward IV.A.3, with their (3.26) for multipliers."""
    problem, bounds = data.scenario.problem(), law.feedback.control_range
    fits, vehicle = fit_stations(data._data.paths, problem, ReportPlan(law.record["style"])), problem.vehicle
    range_m = problem.target.range_m

    def control_rad(inputs: Any, memory: Any, _: Any) -> float:
        if not bounds.lowest_rad < memory[0] < bounds.highest_rad:  # the flight has failed already
            return float(memory[0])
        now = dict(zip(Inputs._fields, inputs[: len(Inputs._fields)], strict=True))
        if not now["range_m"] < bounds.ramp_start_m:
            ends = [memory[0], bounds.final_rad]
            return float(np.interp(now["range_m"], [bounds.ramp_start_m, range_m], ends))
        station, share = divmod(max(now["range_m"], 0.0) / range_m * len(fits.stations), 1)
        pair, weights = slice(int(station), int(station) + 2), np.array([1 - share, share])
        state = np.array([[now["speed_m_s"] ** 2, now["flight_path_angle_rad"], now["altitude_m"]]])
        deviation = state - weights @ [each.nominal for each in fits.stations[pair]]
        control, *second = weights @ [
            [part(deviation)[0] for part in parts] for parts in fits.polynomials[pair]
        ]
        if second:
            along = 2 * vehicle.drag_amplitude * control * state[0, 0]
            turn = math.atan2(-vehicle.lift_amplitude * second[0], along) - memory[0]
            control = memory[0] + math.remainder(turn, math.tau)
        memory[0] = np.clip(control, bounds.lowest_rad, bounds.highest_rad)
        return float(memory[0])

    return control_rad


def _cells(outcome: Outcome) -> list[str]:
    if not outcome.arrived:
        return [f"{outcome.interval_s:g}", f"fails at {outcome.failed_at_mi:.0f} mi", "", ""]
    return [f"{outcome.interval_s:g}", *(f"{getattr(outcome, name):,.0f}" for name in _ERRORS)]


def _flight_cells(outcomes: Sequence[Outcome]) -> list[str]:
    intervals = arrivals(outcomes, "interval_s")
    heat = np.median(arrivals(outcomes, _ERRORS[0]) or [math.nan])
    return [str(intervals.count(INTERVALS_S[0])), str(len(intervals)), f"{heat:.0f}"]
