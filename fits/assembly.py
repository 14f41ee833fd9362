"""From corridor data to a finished law, judged on cases that were held out of the fit."""

import logging
import math
from typing import Any

import numpy as np

from fits.fitting import FitPlan, fit_feedback
from fits.law import DesignModel, Feedback, Law
from fits.stations import inputs_of
from guidance.arrays import Columns
from guidance.model.planar import Aerodynamics
from guidance.model.problem import EntryProblem
from guidance.onboard.estimator import FilterTuning
from guidance.optimal.corridor_data import CorridorData
from guidance.progress import Progress
from guidance.workers import WorkerPool

_HELD_OUT_SHARE = 0.1
_ENVELOPE_POINTS = 120
# Readings under about 0.05 g come from thin, variable air that says little about the air ahead.
DRAG_FILTER = FilterTuning(prior=0.06, drift_per_root_s=0.005, noise_m_s2=0.5, relative_noise=0.03)
QUICK_DRAG_FILTER = DRAG_FILTER._replace(drift_per_root_s=0.02)  # on a load limit the air of now matters most
LIFT_TO_DRAG_FILTER = FilterTuning(prior=0.03, drift_per_root_s=0.0005, noise_m_s2=0.5, relative_noise=0.03)


def fit_law(
    data: CorridorData, problem: EntryProblem, plan: FitPlan, pool: WorkerPool, progress: Progress
) -> Law:
    case = data.paths["case"]
    is_held_out = (np.random.default_rng(0).random(case.max() + 1) < _HELD_OUT_SHARE)[case]
    feedback, segment_error_rad = fit_feedback(_rows(data.paths, ~is_held_out), plan, pool, progress)
    if len(np.unique(data.paths["arc"])) == len(np.unique(case)):
        logging.getLogger("skipline").warning(
            "the data has no kicked arcs, so the law is blind off its paths"
        )
    record = {
        "style": "minimax",
        "fitted_cases": len(np.unique(case[~is_held_out])),
        "stations": plan.stations,
        "segment_error_deg": math.degrees(segment_error_rad),
        "control_budget_deg": math.degrees(plan.budget_rad),
        **control_errors(feedback, _rows(data.paths, is_held_out), "held_out"),
    }
    return law_of(data, problem, feedback, record)


def design_model(problem: EntryProblem) -> DesignModel:
    aero, load_g = Aerodynamics.of(problem.vehicle), problem.limits.load_g
    filters = DRAG_FILTER if load_g is None else QUICK_DRAG_FILTER, LIFT_TO_DRAG_FILTER
    return DesignModel(problem.planet, problem.atmosphere, aero, problem.target.range_m, *filters, load_g)


def law_of(data: CorridorData, problem: EntryProblem, feedback: Feedback, record: dict[str, Any]) -> Law:
    record = {
        "data_sha256": data.digest,
        "terms": len(feedback.orders),
        "segments": len(feedback.cubics),
        **record,
    }
    return Law(
        data.scenario["name"], feedback, design_model(problem), data.scenario, record, _envelope(data.paths)
    )


def control_errors(feedback: Feedback, paths: Columns, prefix: str) -> dict[str, Any]:
    """The law's control against the optimal one, at every node short of the target."""
    paths = _rows(paths, paths["range_m"] < feedback.control_range.ramp_start_m)
    if not len(paths["arc"]):
        return {f"{prefix}_arcs": 0}
    error_deg = np.abs(
        np.degrees(feedback.control_rad(paths["range_m"], inputs_of(paths))) - paths["control_deg"]
    )
    return {
        f"{prefix}_arcs": len(np.unique(paths["arc"])),
        f"{prefix}_median_error_deg": float(np.median(error_deg)),
        f"{prefix}_rms_error_deg": float(np.sqrt(np.mean(error_deg**2))),
        f"{prefix}_p99_error_deg": float(np.quantile(error_deg, 0.99)),
        f"{prefix}_largest_error_deg": float(error_deg.max()),
    }


def _rows(paths: Columns, chosen: np.ndarray) -> Columns:
    return {name: column[chosen] for name, column in paths.items()}


def _envelope(paths: Columns) -> Columns:
    """The band that holds 99 % of the paths, by range."""
    ranges_m = np.unique(paths["range_m"])
    wanted_m = np.linspace(0, ranges_m[-1], _ENVELOPE_POINTS)
    ranges_m = np.unique(ranges_m[np.searchsorted(ranges_m, wanted_m)])
    envelope = {"range_m": ranges_m}
    for name, unit in (("altitude", "m"), ("speed", "m_s")):
        values = paths[f"{name}_{unit}"]
        bounds = np.array([np.quantile(values[paths["range_m"] == at], [0.005, 0.995]) for at in ranges_m])
        envelope[f"{name}_low_{unit}"], envelope[f"{name}_high_{unit}"] = bounds.T
    return envelope
