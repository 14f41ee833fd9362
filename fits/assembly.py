"""From training arcs to a feedback and its record, judged on cases that were held out of the fit."""

import logging
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from fits.arcs import TrainingArcs
from fits.feedback import Feedback
from fits.feedback_fit import FitPlan, fit_feedback
from guidance.arrays import Floats
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool

ToAngle: TypeAlias = Callable[[Floats], Floats]
_HELD_OUT_SHARE = 0.1


def fit_and_judge(
    arcs: TrainingArcs, plan: FitPlan, pool: WorkerPool, progress: Progress, angle_rad: ToAngle = np.asarray
) -> tuple[Feedback, dict[str, Any]]:
    """`angle_rad` is for arcs whose control is a function of an angle, and undoes that function."""
    is_held_out = (np.random.default_rng(0).random(arcs.case.max() + 1) < _HELD_OUT_SHARE)[arcs.case]
    fitted, held_out = arcs.rows(~is_held_out), arcs.rows(is_held_out)
    has_kicks = len(np.unique(arcs.arc)) > len(np.unique(arcs.case))
    del arcs  # a corridor's arcs fill hundreds of megabytes
    feedback, segment_error_rad = fit_feedback(fitted, plan, pool, progress)
    if not has_kicks:
        logging.getLogger("skipline").warning(
            "the data has no kicked arcs, so the law is blind off its paths"
        )
    return feedback, {
        "style": "minimax",
        "fitted_cases": len(np.unique(fitted.case)),
        "stations": plan.stations,
        "segment_error_deg": math.degrees(segment_error_rad),
        "control_budget_deg": math.degrees(plan.budget_rad),
        **control_errors(feedback, held_out, "held_out", angle_rad),
    }


def control_errors(
    feedback: Feedback, arcs: TrainingArcs, prefix: str, angle_rad: ToAngle = np.asarray
) -> dict[str, Any]:
    """The law's control against the optimal one, at every node short of the target."""
    arcs = arcs.rows(arcs.range_m < feedback.control_range.ramp_start_m)
    if not len(arcs.arc):
        return {f"{prefix}_arcs": 0}
    fitted_rad = feedback.control_rad(arcs.range_m, arcs.inputs, arcs.speed_m_s.astype(float))
    error_deg = np.degrees(np.abs(angle_rad(fitted_rad) - angle_rad(arcs.control_rad)))
    return {
        f"{prefix}_arcs": len(np.unique(arcs.arc)),
        f"{prefix}_median_error_deg": float(np.median(error_deg)),
        f"{prefix}_rms_error_deg": float(np.sqrt(np.mean(error_deg**2))),
        f"{prefix}_p99_error_deg": float(np.quantile(error_deg, 0.99)),
        f"{prefix}_largest_error_deg": float(error_deg.max()),
    }
