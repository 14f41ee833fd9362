"""The miss that would remain with perfect sensors and navigation: what the law itself is to blame for."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sim.cases import UNDISPERSED
from sim.study.evaluate import StudyJob, fly_and_judge
from sim.study.statistics import percentiles

_MOST_CASES = 4096
_SENSOR_FIELDS = [name for name in UNDISPERSED if "accelerometer" in name or name.startswith("initial_")]


def miss_with_perfect_sensors(job: StudyJob) -> dict[str, Any] | None:
    """From the first cases, flown again. None if their sensors were perfect already."""
    cases = job.source.cases(np.arange(min(job.source.count, _MOST_CASES)))
    perfect = {name: np.full(len(cases), UNDISPERSED[name]) for name in _SENSOR_FIELDS}
    if all(np.array_equal(cases.values[name], values) for name, values in perfect.items()):
        return None
    flown = fly_and_judge(job.setup, replace(cases, values=cases.values | perfect), job.tolerance)
    misses = {
        name: np.where(flown["status"] == "arrived", np.abs(flown[name]), np.inf)
        for name in ("speed_error_m_s", "altitude_error_m")
    }
    return {name: percentiles(partial(list, [values])) for name, values in misses.items()}
