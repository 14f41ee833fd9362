"""Exact order statistics of data that does not fit in memory, and distribution-free confidence bounds."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import scipy  # scipy.special loads at its first use; scipy.stats would call the same, and is slow to import

from guidance.arrays import Floats

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2
_SKETCH_STRIDE = 512

Batches = Callable[[], Iterable[Floats]]
"""Each call goes through the same values again. They may be infinite but not NaN."""


def rate(successes: int, trials: int) -> dict[str, Any]:
    """A proportion with its exact (Clopper-Pearson) interval."""
    failures = trials - successes
    low = float(scipy.special.betaincinv(successes, failures + 1, _TAIL)) if successes else 0.0
    high = float(scipy.special.betaincinv(successes + 1, failures, 1 - _TAIL)) if failures else 1.0
    return {"count": successes, "rate": successes / trials, "low": low, "high": high}


def percentile_ranks(percent: float, count: int) -> tuple[int, int, int]:
    """Ranks, from 0, of the percentile and of the two values that bracket the population's.

    The number of values under the true percentile is binomial. A rank of -1 or `count` means that the
    sample is too small to give that bound.
    """

    def binomial_quantile(probability: float) -> int:
        return bisect_left(
            range(count), probability, key=lambda below: scipy.special.bdtr(below, count, percent / 100)
        )

    rank = max(0, math.ceil(round(percent * count / 100, 6)) - 1)
    return rank, binomial_quantile(_TAIL) - 1, binomial_quantile(1 - _TAIL)


class OrderStatistics:
    """Exact selection in two passes (Munro and Paterson, 1980).

    The first pass keeps every 512th value of each sorted batch, which brackets any rank. The second keeps
    only the values inside the brackets.
    """

    def __init__(self, batches: Batches) -> None:
        self._batches = batches
        self.count = 0
        kept = []
        for batch in batches():
            self.count += len(batch)
            kept.append(np.sort(batch)[_SKETCH_STRIDE - 1 :: _SKETCH_STRIDE].copy())
        self._slack = len(kept) * (_SKETCH_STRIDE - 1)
        self._sketch = np.concatenate([[-np.inf], np.sort(np.concatenate([[np.inf], *kept]))])

    def select(self, ranks: Sequence[int]) -> dict[int, float]:
        """The value at each rank, counted from 0; infinite for a rank beyond either end."""
        brackets = {rank: self._bracket(rank) for rank in ranks if 0 <= rank < self.count}
        below = dict.fromkeys(brackets.values(), 0)
        inside: dict[tuple[float, float], list[Floats]] = {bracket: [] for bracket in below}
        for batch in self._batches():
            ordered = np.sort(batch)
            for low, high in below:
                start, stop = np.searchsorted(ordered, low, "right"), np.searchsorted(ordered, high, "left")
                below[low, high] += int(start)
                inside[low, high].append(ordered[start:stop].copy())

        values = {rank: -math.inf if rank < 0 else math.inf for rank in ranks}
        for rank, (low, high) in brackets.items():
            window = np.concatenate([[low], np.sort(np.concatenate(inside[low, high])), [high]])
            values[rank] = float(window[np.clip(rank - below[low, high] + 1, 0, len(window) - 1)])
        return values

    def _bracket(self, rank: int) -> tuple[float, float]:
        low = max(0, (rank - self._slack) // _SKETCH_STRIDE + 1)
        high = min(len(self._sketch) - 1, rank // _SKETCH_STRIDE + 1)
        return float(self._sketch[low]), float(self._sketch[high])


class Moments:
    """Mean and standard deviation, merged batch by batch (Chan, Golub and LeVeque, 1979)."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = 0.0
        self._squares = 0.0

    def add(self, values: Floats) -> None:
        if not len(values):
            return
        mean, total = float(values.mean()), self.count + len(values)
        shift = mean - self.mean
        self._squares += float(np.sum((values - mean) ** 2)) + shift**2 * self.count * len(values) / total
        self.mean += shift * len(values) / total
        self.count = total

    @property
    def standard_deviation(self) -> float:
        return math.sqrt(self._squares / (self.count - 1)) if self.count > 1 else math.nan
