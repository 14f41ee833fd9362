"""Segmenting the path: minimax cubics through the stations' frames and coefficients, within a budget.

They come from the Remez exchange on a discrete set (report III.C.3), for many columns at once.
"""

from typing import NamedTuple

import numpy as np

from fits.chebyshev import Orders, control_from
from guidance.arrays import Floats

_MOST_EXCHANGES = 60

DEGREE = 3


def minimax(places: Floats, values: Floats, degree: int) -> Floats:
    """(degree + 1, columns) power-series coefficients with the least largest error at the rising `places`."""
    powers = np.vander(places, degree + 1, increasing=True)
    if len(places) <= degree + 1:
        exact = np.linalg.solve(powers[:, : len(places)], values)
        return np.pad(exact, ((0, degree + 1 - len(places)), (0, 0)))
    columns = np.arange(values.shape[1])
    signs = (-1.0) ** np.arange(degree + 2)
    reference = np.tile(np.round(np.linspace(0, len(places) - 1, degree + 2)).astype(int), (len(columns), 1))
    rounding = 1e-13 * np.abs(values).max(axis=0)
    for _ in range(_MOST_EXCHANGES):
        # The polynomial whose error alternates with one size on the reference (3.45).
        system = np.concatenate(
            [powers[reference], np.broadcast_to(signs[:, None], (*reference.shape, 1))], axis=2
        )
        solution = np.linalg.solve(system, values[reference, columns[:, None], None])[:, :, 0].T
        coefficients, level = solution[:-1], solution[-1]
        errors = values - powers @ coefficients
        worst = np.abs(errors).argmax(axis=0)
        unsettled = np.abs(errors[worst, columns]) > np.abs(level) * (1 + 1e-9) + rounding
        if not unsettled.any():
            break
        opposes_first = errors[worst, columns] * np.where(level < 0, -1, 1) < 0
        reference[unsettled] = _exchanged(reference, worst, opposes_first)[unsettled]
    return coefficients


def _exchanged(reference: np.ndarray, worst: np.ndarray, opposes_first: np.ndarray) -> np.ndarray:
    """The references with `worst` in place of the one point whose loss keeps the signs alternating."""
    size = reference.shape[1]
    after = (reference < worst[:, None]).sum(axis=1)
    same_sign = np.where(after % 2 == opposes_first, after, after - 1)
    exchanged = reference.copy()
    exchanged[np.arange(len(worst)), same_sign % size] = worst  # beyond an end, the far end's point goes
    return np.sort(exchanged, axis=1)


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
