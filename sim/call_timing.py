"""The time that guidance takes for one call, one flight at a time as it would on board."""

import ctypes
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from guidance.arrays import Floats

CLOCK: Any = ctypes.CFUNCTYPE(ctypes.c_double)(time.perf_counter)  # as a kernel can call it
_RUNS = 5
_BATCH_S, _MOST_REPEATS = 10e-6, 128  # a call is repeated until the clock's own cost hardly counts


class CallTimes(NamedTuple):
    mean_s: float
    worst_s: float


def call_times(replay: Callable[[int, Floats], object], calls: int) -> CallTimes:
    """`replay(repeats, spans_s)` makes each call so many times, and writes down how long those took.

    Each call counts by its fastest run, since the slower ones were interrupted.
    """

    def spans_s(repeats: int) -> Floats:
        replay(repeats, spans := np.zeros(calls))
        return spans

    clock_s = float(np.median(spans_s(0)))
    typical_s = max(float(spans_s(1).mean()) - clock_s, _BATCH_S / _MOST_REPEATS)
    repeats = max(1, round(_BATCH_S / typical_s))
    each_s = np.maximum(np.min([spans_s(repeats) for _ in range(_RUNS)], axis=0) - clock_s, 0.0) / repeats
    return CallTimes(float(each_s.mean()), float(each_s.max()))
