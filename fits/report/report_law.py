"""From a few exact optima to the report's law, in its variables V = v^2, angle and altitude."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fits.law import Law
from fits.planar.corridor_law import law_of, training_arcs
from fits.report.interpolation import Station, interpolating_feedback
from fits.report.polynomials import STATES, Polynomial, fit_polynomial
from fits.stations import Stations
from guidance.arrays import Columns, Floats
from guidance.model.planar.problem import EntryProblem, EntryState, Limits, Vehicle
from guidance.onboard.planar.computer import LAW_INPUTS
from guidance.onboard.surface import ProgressVariable
from guidance.optimal.corridor.data import CorridorData
from guidance.optimal.shooting.solver import solve_optimum
from guidance.runtime.errors import InputError
from guidance.runtime.progress import Progress, silent


class Sampled(NamedTuple):
    """A function of the state, by station and then by trajectory."""

    values: Floats
    gradients: Floats


def states_and_control(paths: Columns, stations: int) -> tuple[Floats, Sampled]:
    """The first station is the entry, and the last is one spacing short of the target (Scharmack and Ward
    3.29)."""
    cut = Stations(
        training_arcs(paths), ProgressVariable(0.0, stations / float(paths["range_m"].max()), 0.0, 0.0)
    )
    samples = [cut.at(station) for station in range(stations)]
    state_columns = [LAW_INPUTS.index(name) for name in ("speed_m_s", "flight_path_angle_rad", "altitude_m")]
    states = np.array([sample.inputs[:, state_columns] for sample in samples])
    gradients = np.array([sample.gradient[:, state_columns] for sample in samples])
    gradients[..., 0] /= 2 * states[..., 0]
    states[..., 0] **= 2
    return states, Sampled(np.array([sample.control_rad for sample in samples]), gradients)


def multipliers(problem: EntryProblem, entries: Floats, stations: int) -> tuple[Sampled, Sampled]:
    """P1 = p1 / 2v and P2 = p2 (Scharmack and Ward 2.46), from entries in rows of V, angle and altitude.

    Corridor data does not keep the multipliers' gradients, so the optima are solved again.
    """
    if problem.limits != Limits():
        raise InputError('a multiplier fit needs a scenario without limits; use the style "report"')
    centre, places = solve_optimum(problem), np.arange(stations) / stations
    paths, slopes = [], []
    for squared, angle, altitude in entries:
        entry = EntryState(np.sqrt(squared), angle, altitude)
        extremal = solve_optimum(replace(problem, entry=entry), centre).extremal
        extremal = extremal.on_mesh(np.union1d(extremal.mesh, places))
        nodes = np.searchsorted(extremal.mesh, places)
        paths.append(extremal.path[nodes])
        slopes.append(extremal.costate_gradient[nodes])
    path, slope = np.stack(paths, axis=1), np.stack(slopes, axis=1)
    twice_speed = 2 * path[..., 0]
    first = path[..., 3] / twice_speed
    slope[..., 0, 0] -= 2 * first
    slope[..., 0, :] /= twice_speed[..., None]
    slope[..., :, 0] /= twice_speed[..., None]
    return Sampled(first, slope[..., 0, :]), Sampled(path[..., 4], slope[..., 1, :])


STYLES = ("report", "report-lagrange", "report-multipliers", "report-lagrange-multipliers")
_LAST_DEGREES = {95: 4, 96: 4, 97: 1, 98: 1, 99: 2}  # Table 3-1, by percent of the range
_RAMP_PERCENT = 98  # 1470 of 1500 miles


@dataclass(frozen=True)
class ReportPlan:
    style: str = STYLES[0]
    stations: int = 100
    degree: int = 5

    def degree_at(self, station: int) -> int:
        return min(self.degree, _LAST_DEGREES.get(100 * station // self.stations, self.degree))


class StationFits(NamedTuple):
    """Errors are by station and trajectory."""

    stations: list[Station]
    polynomials: list[list[Polynomial]]  # at each station the control, or the two multipliers
    error_rad: Floats  # of the fit that the style names; for multipliers, of their arc tangent
    conversion_error_rad: Floats  # of the polynomial that is flown, against that fit


def fit_report_law(
    data: CorridorData, problem: EntryProblem, plan: ReportPlan, progress: Progress = silent
) -> Law:
    fits, range_m = fit_stations(data.paths, problem, plan, progress), problem.target.range_m
    final_deg = np.median(data.paths["control_deg"][data.paths["range_m"] == data.paths["range_m"].max()])
    feedback = interpolating_feedback(
        fits.stations, range_m / plan.stations, range_m * _RAMP_PERCENT / 100, math.radians(final_deg)
    )
    error_deg = np.degrees(fits.error_rad)
    record = {
        "style": plan.style,
        "fitted_cases": error_deg.shape[1],
        "stations": plan.stations,
        "largest_error_deg": float(np.abs(error_deg).max()),
        "largest_mean_error_deg": float(np.abs(error_deg.mean(axis=1)).max()),  # (3.36)
        "median_deviation_deg": float(np.median(error_deg.std(axis=1))),  # (3.37)
        "largest_deviation_deg": float(error_deg.std(axis=1).max()),
    }
    if "multipliers" in plan.style:
        conversion_deg = np.degrees(fits.conversion_error_rad)
        record["rms_conversion_error_deg"] = float(np.sqrt(np.mean(conversion_deg**2)))
        record["largest_conversion_error_deg"] = float(np.abs(conversion_deg).max())
    return law_of(data, problem, feedback, record)


def fit_stations(
    paths: Columns, problem: EntryProblem, plan: ReportPlan, progress: Progress = silent
) -> StationFits:
    """The first trajectory is the nominal one.

    The control generator evaluates one polynomial. For a multiplier style that is a least-squares fit to
    the control and gradient that the two multiplier polynomials give at the trajectories.
    """
    _check_data(paths, plan.degree)
    states, control = states_and_control(paths, plan.stations)
    pair = multipliers(problem, states[0], plan.stations) if "multipliers" in plan.style else ()
    stations, named, fitted = [], [], np.empty_like(control.values)
    for index, here in enumerate(states):
        deviations, degree = here - here[0], plan.degree_at(index)
        polynomials = [
            fit_polynomial(deviations, values[index], gradients[index], degree, "lagrange" in plan.style)
            for values, gradients in pair or [control]
        ]
        if pair:
            implied = _implied_control(problem.vehicle, here, polynomials, control.values[index])
            fitted[index], flown = implied.values, fit_polynomial(deviations, *implied, degree)
        else:
            fitted[index], flown = polynomials[0](deviations), polynomials[0]
        stations.append(Station(here[0], deviations, flown))
        named.append(polynomials)
        progress("fitting stations", index + 1, plan.stations)
    converted = np.array([station.control_rad(station.deviations) for station in stations])
    return StationFits(stations, named, fitted - control.values, converted - fitted)


def _implied_control(vehicle: Vehicle, states: Floats, pair: list[Polynomial], near_rad: Floats) -> Sampled:
    """tan u = -C_LO P2 / (2 C_DL P1 V) (Scharmack and Ward 3.26), on the turn nearest the optimal control."""
    (first, second), deviations = pair, states - states[0]
    drag, squared_speed = 2 * vehicle.drag_amplitude, states[:, :1]
    across = -vehicle.lift_amplitude * second(deviations)[:, None]
    along = drag * squared_speed * first(deviations)[:, None]
    across_slope = -vehicle.lift_amplitude * second.gradient(deviations)
    along_slope = drag * squared_speed * first.gradient(deviations) + along / squared_speed * [1, 0, 0]
    control = np.arctan2(across, along)[:, 0]
    control += math.tau * np.round((near_rad - control) / math.tau)
    return Sampled(control, (along * across_slope - across * along_slope) / (along**2 + across**2))


def _check_data(paths: Columns, degree: int) -> None:
    count, at_entry = len(np.unique(paths["arc"])), int((paths["range_m"] == 0).sum())
    if count != at_entry or paths["log_drag_scale"].any() or paths["log_lift_to_drag_scale"].any():
        raise InputError(
            "the law of 1966 is fitted to whole, undisturbed optima, and this data has kicks or varied "
            "aerodynamics; map a list of entries with skipline corridor --entries"
        )
    terms = math.comb(degree + STATES, STATES)  # (3.35)
    if (1 + STATES) * count < terms:
        raise InputError(
            f"degree {degree} has {terms} terms and needs {math.ceil(terms / (1 + STATES))} trajectories, "
            f"but the data has {count}; map more entries or lower fit.degree"
        )
