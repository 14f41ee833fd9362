"""Timing that is fair between contenders on a noisy machine."""

import math
import time
from collections.abc import Callable, Mapping


def best_times_s(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The contenders take turns, so that a slow spell hits them alike. Each one's best time counts."""
    best = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        for name, run in contenders.items():
            start = time.perf_counter()
            run()
            best[name] = min(best[name], time.perf_counter() - start)
    return best
