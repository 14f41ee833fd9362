"""A plug-in's flat arrays of numbers, with a name for each."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import carray

from guidance.compiled.jit import routine


def record_of(names: Sequence[str]) -> np.dtype:
    return np.dtype([(name, np.float64) for name in names])


@routine
def as_record(pointer: Any, count: int, kind: Any) -> Any:
    """The first `count` numbers, as one record that can be written to."""
    return carray(pointer, count).view(kind)[0]


@routine
def the_short_way(last_rad: float, wanted_rad: float) -> float:
    """The wanted bank, with the whole turns that bring it nearest to the last."""
    return wanted_rad + math.tau * math.floor((last_rad - wanted_rad) / math.tau + 0.5)
