"""Segmenting the path: minimax cubics through the stations' frames and coefficients, within a budget."""

from typing import NamedTuple

import numpy as np

from fits.chebyshev import Orders, control_from
from fits.minimax import minimax
from guidance.arrays import Floats

DEGREE = 3


class Segment(NamedTuple):
    length: int  # in stations
    cubics: np.ndarray  # float32 (4, columns), in a place that runs from -1 to 1
    error_rad: float


def fit_segments(columns: Floats, orders: Orders, probes: list[Floats], budget_rad: float) -> list[Segment]:
    """Each segment is as long as the budget allows.

    The error is measured on the control itself, after rounding to float32: the root mean square over a
    station's probe inputs of the difference from that station's own surface, at the worst station.
    """
    wanted = [control_from(row, orders, inputs) for row, inputs in zip(columns, probes, strict=True)]

    def attempt(start: int, end: int) -> Segment:
        places = np.linspace(-1, 1, end - start + 1)
        cubic = minimax(places, columns[start : end + 1], DEGREE).astype(np.float32)
        rows = np.vander(places, DEGREE + 1, increasing=True) @ cubic
        errors = [control_from(row, orders, probes[at]) - wanted[at] for at, row in enumerate(rows, start)]
        return Segment(end - start, cubic, max(float(np.sqrt(np.mean(error**2))) for error in errors))

    segments, start, last = [], 0, len(columns) - 1
    while start < last:
        good, bad = min(start + DEGREE, last), last + 1  # a cubic through four stations is exact
        best = attempt(start, good)
        while bad - good > 1:
            end = min(2 * good - start, (good + bad) // 2)
            trial = attempt(start, end)
            good, bad, best = (end, bad, trial) if trial.error_rad <= budget_rad else (good, end, best)
        segments.append(best)
        start = good
    return segments
