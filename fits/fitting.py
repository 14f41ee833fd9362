"""From corridor data to a feedback: surfaces at stations, then minimax segments along the path."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fits.chebyshev import Orders, fit_surface, framed, matrix_of, term_orders
from fits.frame import smooth_frames
from fits.law import Feedback
from fits.segments import fit_segments
from fits.stations import Samples, Stations, progress_for
from guidance.arrays import Columns, Floats
from guidance.errors import InputError
from guidance.onboard.computer import ControlRange
from guidance.progress import Progress, silent
from guidance.workers import WorkerPool

_PROBES = 250  # inputs per station on which the segments' error is measured
_CONTROL_MARGIN_RAD = math.radians(5.0)


@dataclass(frozen=True)
class FitPlan:
    stations: int = 600
    degree: int = 5
    scale_costs: tuple[float, float] = (1.0, 2.0)  # what one order in each scale counts towards the degree
    speed_weight: float = 0.55
    log_speed_weight: float = 0.6
    slope_weight: float = 0.05
    cost_exponent: float = 0.5
    budget_rad: float = math.radians(0.2)


class _Job(NamedTuple):
    stations: Stations
    frames: Floats
    orders: Orders
    plan: FitPlan


def fit_feedback(
    paths: Columns, plan: FitPlan, pool: WorkerPool, progress: Progress = silent
) -> tuple[Feedback, float]:
    """The feedback, and the control error in rad that segmenting added."""
    along = progress_for(paths, plan.stations, plan.speed_weight, plan.log_speed_weight)
    stations = Stations(paths, along)
    varied = [np.ptp(paths[name]) > 0 for name in ("log_drag_scale", "log_lift_to_drag_scale")]
    orders = term_orders(plan.degree, [*np.where(varied, plan.scale_costs, np.inf), 1.0, 1.0, 1.0])
    clouds = [stations.at(station).inputs.copy() for station in range(plan.stations)]
    if (fewest := min(map(len, clouds))) * 2 < len(orders):
        raise InputError(
            f"{fewest} paths are too few for a surface of {len(orders)} terms; map more cases or lower fit.degree"
        )
    job = _Job(stations, smooth_frames(clouds), orders, plan)
    coefficients = []
    for row in pool.map(_fit_station, job, range(plan.stations)):
        coefficients.append(row)
        progress("fitting surfaces", len(coefficients), plan.stations)
    probes = [cloud[:: max(1, len(cloud) // _PROBES)] for cloud in clouds]
    segments = fit_segments(np.hstack([job.frames, coefficients]), orders, probes, plan.budget_rad, progress)
    return Feedback(
        along, segments.breaks, segments.cubics, orders, _control_range(paths)
    ), segments.error_rad


def _fit_station(job: _Job, station: int) -> Floats:
    samples, frame = job.stations.at(station), job.frames[station]
    slopes = samples.gradient @ np.linalg.inv(matrix_of(frame))
    weights = _weights(samples, job.plan)
    weights /= 1 + ((np.abs(slopes) * job.plan.slope_weight).max(axis=1) / 1.0) ** 2
    return fit_surface(
        job.orders, framed(frame, samples.inputs), samples.control_rad, slopes, weights, job.plan.slope_weight
    )


def _weights(samples: Samples, plan: FitPlan) -> Floats:
    """An error counts for more where it costs more heat."""
    return (samples.cost / np.median(samples.cost)) ** plan.cost_exponent


def _control_range(paths: Columns) -> ControlRange:
    control, target_m = np.radians(paths["control_deg"].astype(float)), float(paths["range_m"].max())
    final_rad = float(np.median(control[paths["range_m"] == target_m]))
    return ControlRange(
        float(control.min()) - _CONTROL_MARGIN_RAD,
        float(control.max()) + _CONTROL_MARGIN_RAD,
        final_rad,
        target_m,
    )
