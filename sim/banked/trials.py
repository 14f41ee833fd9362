"""Judging a banked law by flying it, on seeds that no study can have."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.runtime.workers import WorkerPool
from sim.banked.goal import MISS
from sim.banked.model import BankedModel
from sim.cases import Cases
from sim.study.evaluate import fly_and_judge

ALTITUDE_SCALE_M = 10e3  # what an end below the lowest altitude is a share of
_CHUNK = 256
_FAILURE_PRICE = 10.0  # prices are in ln(heat), so 0.1 % of misses weighs as much as 1 % of heat
_STRESSED_FAILURE_PRICE = 2.0
_STRESSED_TOLERANCES = 3.0
_ACCURACY_PRICE = 0.03  # of a miss at the tolerance
_LIMIT_PRICES = (0.2, 0.2, 0.03)  # as `Excesses`; height is won late, where there is little heat
_LIMIT_SLACK = 0.05
_PASSED_LIMIT_PRICE = 2.0  # passing a limit by 1 % fails about 0.2 % of the flights
_REVERSAL_PRICE, _FREE_REVERSALS = 0.002, 5
_CLEARANCE_M = 1000.0
_LOST_M = 1e7


class Excesses(NamedTuple):
    """The shares by which the worst flights pass each limit; -inf where there is none."""

    load: float
    heat_rate: float
    altitude: float

    def cost(self) -> float:
        """About what wider margins would cost, or narrower ones save."""
        pairs = zip(_LIMIT_PRICES, self, strict=True)
        return sum(price * max(excess + _LIMIT_SLACK, 0.0) for price, excess in pairs)


@dataclass(frozen=True, eq=False)
class Trial:
    """The scenario's own cases, and cases with every dispersion doubled, which show rare failures often."""

    cases: Cases
    stressed: Cases
    pool: WorkerPool

    def fly(self, model: BankedModel, cases: Cases) -> Columns:
        chunks = (cases[start : start + _CHUNK] for start in range(0, len(cases), _CHUNK))
        parts = list(self.pool.map(fly_and_judge, model, chunks))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def judge(self, model: BankedModel) -> tuple[float, Excesses]:
        flown, stressed = self.fly(model, self.cases), self.fly(model, self.stressed)
        tolerance_m = model.goal.allowed(MISS.name) or math.inf
        used = misses_m(flown) / tolerance_m
        stressed_used = misses_m(stressed) / (_STRESSED_TOLERANCES * tolerance_m)
        excesses = _excesses(model, flown)
        cost = (
            math.log(np.nanmedian(flown["heat_j_m2"]))
            + _ACCURACY_PRICE * np.mean(np.minimum(used, 1) ** 2)
            + _FAILURE_PRICE * np.mean(_step(used, sharpness=16))
            + _STRESSED_FAILURE_PRICE * np.mean(_step(stressed_used, sharpness=5))
            + excesses.cost()
            + _REVERSAL_PRICE * np.mean(np.maximum(flown["reversals"] - _FREE_REVERSALS, 0))
        )
        return float(cost), excesses

    def cost_as_flown(self, model: BankedModel) -> float:
        """For a law whose margins are among its knobs, so that nothing will mend a limit that it passes."""
        cost, (load, heat_rate, _) = self.judge(model)
        spare = Excesses(load, heat_rate, -math.inf).cost()
        return cost - spare + _PASSED_LIMIT_PRICE * (max(load, 0.0) + max(heat_rate, 0.0))


def misses_m(flown: Columns) -> Floats:
    """A flight that does not arrive has missed by the whole planet."""
    return np.where(flown["status"] == "arrived", flown[MISS.name], _LOST_M)


def _step(used: Floats, sharpness: float) -> Floats:
    """Near 0 inside the tolerance and near 1 outside. It goes on rising, to lead a hopeless law back."""
    return np.asarray(1 - 1 / (1 + used**sharpness) + 0.1 * np.log(np.maximum(used, 1)))


def _excesses(model: BankedModel, flown: Columns) -> Excesses:
    """Load and heat rate at about the worst flight in 3,000, and the altitude at one in 300."""

    def over(name: str, limit: float | None) -> float:
        return _tail(flown[name], 3e-4) / limit - 1 if limit else -math.inf

    lowest_m, ground_m = -_tail(-flown["final_altitude_m"], 3e-3), model.settings.finish.ground_altitude_m
    return Excesses(
        over("peak_load_g", model.goal.load_g),
        over("peak_heat_rate_w_m2", model.goal.tolerance.get("heat_rate_w_m2")),
        (max(model.lowest_altitude_m, ground_m + _CLEARANCE_M) - lowest_m) / ALTITUDE_SCALE_M,
    )


def _tail(values: Floats, share: float) -> float:
    """The value that this share exceeds. With too few values it is extended, in ln(share)."""
    seen = min(max(share, 12 / len(values)), 0.1)
    inner, outer = np.nanquantile(values, [1 - 8 * seen, 1 - seen])
    return float(outer + 0.8 * (outer - inner) * math.log(seen / share, 8))
