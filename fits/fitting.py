"""From corridor data to a feedback: surfaces at stations, then minimax segments along the path."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fits.chebyshev import Terms, terms_up_to
from fits.frame import smooth_frames
from fits.law import Feedback
from fits.segments import Segment, fit_segments
from fits.stations import Stations, progress_for
from fits.surfaces import Candidates, choose_degrees, fit_surfaces
from guidance.arrays import Columns, Floats
from guidance.errors import InputError
from guidance.onboard.computer import ControlRange
from guidance.onboard.surface import FRAME_VALUES
from guidance.progress import Progress, silent
from guidance.workers import WorkerPool

_PROBES = 250  # inputs per station on which the segments' error is measured
_CONTROL_MARGIN_RAD = math.radians(5.0)
_SCALE_COSTS = {
    "log_drag_scale": 1,
    "log_lift_to_drag_scale": 2,
}  # the control is nearly linear in the second


@dataclass(frozen=True)
class FitPlan:
    stations: int = 600
    degree: int = 6
    term_price_j_m2: float = 0.0
    speed_weight: float = 0.55
    log_speed_weight: float = 0.6
    gradient_weight: float = 0.05
    budget_rad: float = math.radians(0.2)


class _Job(NamedTuple):
    stations: Stations
    frames: Floats
    terms: Terms
    gradient_weight: float


def fit_feedback(
    paths: Columns, plan: FitPlan, pool: WorkerPool, progress: Progress = silent
) -> tuple[Feedback, float]:
    """The feedback, and the control error in rad that segmenting added."""
    along = progress_for(paths, plan.stations, plan.speed_weight, plan.log_speed_weight)
    stations = Stations(paths, along)
    scale_costs = [cost if np.ptp(paths[name]) else plan.degree + 1 for name, cost in _SCALE_COSTS.items()]
    terms = terms_up_to(plan.degree, [*scale_costs, 1, 1, 1])
    clouds = [stations.at(station).inputs.copy() for station in range(plan.stations)]
    if (fewest := min(map(len, clouds))) < max(len(terms.orders) / 2, 10):
        raise InputError(
            f"{fewest} paths are too few for a surface of {len(terms.orders)} terms; "
            "map more cases or lower fit.degree"
        )
    job = _Job(stations, smooth_frames(clouds), terms, plan.gradient_weight)
    candidates = []
    for fitted in pool.map(_fit_station, job, range(plan.stations)):
        candidates.append(fitted)
        progress("fitting surfaces", len(candidates), plan.stations)
    probes = [cloud[:: max(1, len(cloud) // _PROBES)] for cloud in clouds]
    segments: list[Segment] = []
    for degree, start, end in _stretches(choose_degrees(candidates, terms, plan.term_price_j_m2)):
        span = slice(start, end + 1)
        columns = np.hstack([job.frames[span], [fitted.coefficients[degree] for fitted in candidates[span]]])
        segments += fit_segments(columns, terms.orders, probes[span], plan.budget_rad)
        progress("fitting minimax segments", end + 1, plan.stations)
    cubics = tuple(segment.cubics for segment in segments)
    feedback = Feedback(
        along,
        np.cumsum([0, *(segment.length for segment in segments)]),
        cubics,
        terms.orders[: max(cubic.shape[1] for cubic in cubics) - FRAME_VALUES],
        _control_range(paths),
    )
    return feedback, max(segment.error_rad for segment in segments)


def _fit_station(job: _Job, station: int) -> Candidates:
    return fit_surfaces(job.stations.at(station), job.frames[station], job.terms, job.gradient_weight)


def _stretches(degrees: np.ndarray) -> list[tuple[int, int, int]]:
    """The degree, first station and last station of each stretch. Neighbours share a station."""
    breaks = [0, *(np.flatnonzero(np.diff(degrees[:-1])) + 1).tolist(), len(degrees) - 1]
    return [(degrees[start], start, end) for start, end in itertools.pairwise(breaks)]


def _control_range(paths: Columns) -> ControlRange:
    control, target_m = np.radians(paths["control_deg"].astype(float)), float(paths["range_m"].max())
    final_rad = float(np.median(control[paths["range_m"] == target_m]))
    return ControlRange(
        float(control.min()) - _CONTROL_MARGIN_RAD,
        float(control.max()) + _CONTROL_MARGIN_RAD,
        final_rad,
        target_m,
    )
