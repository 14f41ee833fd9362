"""A law may have any number of inputs, which its file names."""

from dataclasses import replace

import numpy as np
import pytest

import skipline
from fits.arcs import TrainingArcs
from fits.assembly import fit_and_judge
from fits.feedback_fit import FitPlan
from guidance.onboard.surface import Trusted, new_workspace, progress_at, surface_control
from guidance.runtime.progress import silent
from guidance.runtime.workers import worker_pool
from skipline.vehicles.laws import law_from_bytes

ARCS, NODES, RANGE_M = 400, 12, 1e6
PLAN = FitPlan(24, 2, 64, 0.0, 0.5, 0.5, 0.02, 1e-4)


def true_control(range_m, inputs):
    return inputs.sum(axis=1) * (1 + range_m / RANGE_M) + inputs[:, 0] * inputs[:, -1]


def speed_at(range_m):
    return 7000 - 6000 * range_m / RANGE_M


def made_up_arcs(count):
    arc, range_m = np.repeat(np.arange(ARCS), NODES), np.tile(np.linspace(0, RANGE_M, NODES), ARCS)
    inputs = np.random.default_rng(count).uniform(-0.1, 0.1, (ARCS, count))[arc]
    gradient = np.outer(1 + range_m / RANGE_M, np.ones(count))
    gradient[:, 0] += inputs[:, -1]
    gradient[:, -1] += inputs[:, 0]
    names, control = tuple(f"x{index}" for index in range(count)), true_control(range_m, inputs)
    by_range, cost = inputs.sum(axis=1) / RANGE_M, np.ones(len(arc))
    return TrainingArcs(
        names, arc // 2, arc, range_m, speed_at(range_m), inputs, control, gradient, by_range, cost
    )


@pytest.mark.parametrize("count", [1, 4, 7])
def test_a_known_control_is_fitted_stored_and_evaluated_on_board(count):
    with worker_pool(1) as pool:
        feedback, record = fit_and_judge(made_up_arcs(count), PLAN, pool, silent)
    assert record["held_out_rms_error_deg"] < 0.1
    law = law_from_bytes(replace(skipline.load_law(), feedback=feedback).to_bytes())
    assert law.feedback.input_names == tuple(f"x{index}" for index in range(count))
    surface, points = law.feedback.surface, np.random.default_rng(0).uniform(-0.05, 0.05, (9, count))
    for range_m, point in zip(np.linspace(0.1, 0.9, 9) * RANGE_M, points, strict=True):
        progress = progress_at(surface.progress, range_m, speed_at(range_m))
        onboard, _ = surface_control(
            surface, progress, tuple(point), Trusted(0.0, 1.0, 0.0), new_workspace(surface, 1, 0)
        )
        assert onboard == pytest.approx(true_control(range_m, point[None])[0], abs=2e-3)
    with pytest.raises(skipline.InputError, match="the law takes x0"):
        skipline.fly(law=law)
