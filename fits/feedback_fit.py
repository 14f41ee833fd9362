"""From corridor data to a feedback: surfaces at stations, then minimax segments along the path."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fits.arcs import TrainingArcs
from fits.chebyshev import Orders, orders_up_to
from fits.feedback import Feedback
from fits.frame import smooth_frames
from fits.segments import Segment, fit_segments
from fits.stations import Stations, progress_for
from fits.surfaces import DAMPING, Candidates, choose_sizes, fit_surfaces, normal_equations, rank_terms
from guidance.arrays import Floats
from guidance.onboard.surface import ControlRange, frame_values
from guidance.runtime.errors import InputError
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import WorkerPool

_PROBES = 250  # inputs per station on which the segments' error is measured
_CONTROL_MARGIN_RAD = math.radians(5.0)
_RANKING_STATIONS = 40
_FEWEST_PATHS = 20
_FLOOR_TERMS = 30  # a residual worth less than this many terms is not worth reducing


@dataclass(frozen=True)
class FitPlan:
    """The scenario's [fit] section says what each means."""

    stations: int
    degree: int
    terms: int
    term_price_j_m2: float
    speed_weight: float
    log_speed_weight: float
    gradient_weight: float
    budget_rad: float
    damping: float = DAMPING


class _Job(NamedTuple):
    stations: Stations
    frames: Floats
    orders: Orders
    gradient_weight: float
    damping: float


def fit_feedback(
    arcs: TrainingArcs, plan: FitPlan, pool: WorkerPool, progress: Progress = silent
) -> tuple[Feedback, float]:
    """The feedback, and the control error in rad that segmenting added."""
    along = progress_for(arcs, plan.stations, plan.speed_weight, plan.log_speed_weight)
    stations = Stations(arcs, along)
    clouds, durations_s = [], []
    for samples in map(stations.at, range(plan.stations)):
        clouds.append(samples.inputs.copy())
        durations_s.append(samples.duration_s.mean())
    prices_j_m2 = plan.term_price_j_m2 * np.array(durations_s) / sum(durations_s)
    if (fewest := min(map(len, clouds))) < _FEWEST_PATHS:
        raise InputError(f"{fewest} paths are too few to fit; map at least {_FEWEST_PATHS}, and better 1,000")
    varied = np.ptp(clouds[0], axis=0) > 0
    job = _Job(
        stations,
        smooth_frames(clouds),
        orders_up_to(plan.degree, varied.tolist()),
        plan.gradient_weight,
        plan.damping,
    )
    voters = np.linspace(0, plan.stations - 1, _RANKING_STATIONS).round().astype(int)
    normals = np.array(list(pool.map(_normal_equations, job, voters)))
    count = min(len(job.orders), plan.terms, fewest)
    job = job._replace(orders=rank_terms(job.orders, normals, _FLOOR_TERMS * prices_j_m2[voters], count))
    candidates = []
    for fitted in pool.map(_fit_station, job, range(plan.stations)):
        candidates.append(fitted)
        progress("fitting surfaces", len(candidates), plan.stations)
    probes = [cloud[:: max(1, len(cloud) // _PROBES)] for cloud in clouds]
    segments: list[Segment] = []
    for size, start, end in _stretches(choose_sizes(candidates, prices_j_m2)):
        span = slice(start, end + 1)
        columns = np.hstack([job.frames[span], [fitted.coefficients[size] for fitted in candidates[span]]])
        segments += fit_segments(columns, job.orders, probes[span], plan.budget_rad)
        progress("fitting minimax segments", end + 1, plan.stations)
    cubics = tuple(segment.cubics for segment in segments)
    feedback = Feedback(
        along,
        np.cumsum([0, *(segment.length for segment in segments)]),
        cubics,
        job.orders[: max(cubic.shape[1] for cubic in cubics) - frame_values(len(varied))],
        _control_range(arcs),
        input_names=arcs.input_names,
    )
    return feedback, max(segment.error_rad for segment in segments)


def _normal_equations(job: _Job, station: int) -> Floats:
    return normal_equations(
        job.stations.at(station), job.frames[station], job.orders, job.gradient_weight, job.damping
    )


def _fit_station(job: _Job, station: int) -> Candidates:
    return fit_surfaces(
        job.stations.at(station), job.frames[station], job.orders, job.gradient_weight, job.damping
    )


def _stretches(sizes: np.ndarray) -> list[tuple[int, int, int]]:
    """The size, first station and last station of each stretch. Neighbours share a station."""
    breaks = [0, *(np.flatnonzero(np.diff(sizes[:-1])) + 1).tolist(), len(sizes) - 1]
    return [(sizes[start], start, end) for start, end in itertools.pairwise(breaks)]


def _control_range(arcs: TrainingArcs) -> ControlRange:
    control, target_m = arcs.control_rad.astype(float), float(arcs.range_m.max())
    final_rad = float(np.median(control[arcs.range_m == target_m]))
    return ControlRange(
        float(control.min()) - _CONTROL_MARGIN_RAD,
        float(control.max()) + _CONTROL_MARGIN_RAD,
        final_rad,
        target_m,
    )
