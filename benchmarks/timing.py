"""Timing that is fair between contenders on a noisy machine."""

import math
import time
from collections.abc import Callable, Mapping, Sequence

Contenders = Mapping[str, tuple[Sequence[Callable[[], object]], int]]
"""By name: ways to do some work, of which the fastest counts, and the number of items in that work."""


def best_times_s(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The contenders take turns, so that a slow spell hits them alike. Each one's best time counts."""
    best = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        for name, run in contenders.items():
            start = time.perf_counter()
            run()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def microseconds_each(contenders: Contenders, rounds: int) -> dict[str, float]:
    runs = {f"{name} {i}": run for name, (group, _) in contenders.items() for i, run in enumerate(group)}
    times_s = best_times_s(runs, rounds)
    return {
        name: 1e6 * min(times_s[f"{name} {i}"] for i in range(len(group))) / count
        for name, (group, count) in contenders.items()
    }
