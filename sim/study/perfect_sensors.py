"""The miss that would remain with perfect sensors and navigation: what the law itself is to blame for."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from guidance.runtime.workers import WorkerPool
from sim.study.evaluate import StudyJob, fly_and_judge
from sim.study.statistics import percentiles

_MOST_CASES, _PART_CASES = 4096, 1024


def miss_with_perfect_sensors(job: StudyJob, pool: WorkerPool) -> dict[str, Any] | None:
    """From the first cases, flown again. None if their sensors were perfect already."""
    cases = job.source.cases(np.arange(min(job.source.count, _MOST_CASES)))
    perfect = {
        one.name: np.full(len(cases), one.nominal) for one in job.model.inputs.each if one.is_sensor_error
    }
    if not job.model.goal.misses or all(
        np.array_equal(cases.values[name], values) for name, values in perfect.items()
    ):
        return None
    cases = replace(cases, values=cases.values | perfect)
    parts = (cases[start : start + _PART_CASES] for start in range(0, len(cases), _PART_CASES))
    flights = list(pool.map(fly_and_judge, job.model, parts))
    flown = {name: np.concatenate([part[name] for part in flights]) for name in flights[0]}
    misses = {
        name: np.where(flown["status"] == "arrived", np.abs(flown[name]), np.inf)
        for name, _, _ in job.model.goal.misses
    }
    return {name: percentiles(partial(list, [values])) for name, values in misses.items()}
