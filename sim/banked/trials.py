"""Judging a banked law by flying it, on seeds that no study can have."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.runtime.workers import WorkerPool
from sim.banked.flyable import Bound, Prober
from sim.banked.goal import MISS
from sim.banked.model import BankedModel
from sim.cases import Cases
from sim.lane_tables import LANES
from sim.study.evaluate import fly_and_judge

ALTITUDE_SCALE_M = 10e3  # what an end below the lowest altitude is a share of
_CHUNK = 256
_FAILURE_PRICE = 10.0  # prices are in ln(heat), so 0.1 % of misses weighs as much as 1 % of heat
# Stressed flights that miss by three tolerances cost much while they are rare. If they are common, the
# mission is hard, and heat will not buy them off.
_LOST_PRICE, _RARE_SHARE, _STRESSED_TOLERANCES = 0.005, 0.002, 3.0
_STRESSED_SUCCESS_PRICE = 0.12  # at the scenario's own tolerance and limits
_STRESSED_SHARES_OVER = 0.04, 0.015  # that margins let pass a limit: of all, but at least of the holdable
_WIDE_FAILURE_PRICE, _LOW_END_PRICE = 2.0, 1.0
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
        return fly_in_chunks(model, cases, self.pool)

    def judge(self, model: BankedModel, prober: Prober | None = None) -> tuple[float, Excesses]:
        """With a `prober`, the excesses are those by which margins should be mended; see `_mendable`."""
        flown, stressed = self.fly(model, self.cases), self.fly(model, self.stressed)
        tolerance_m = model.goal.allowed(MISS.name) or math.inf
        used = misses_m(flown) / tolerance_m
        stressed_used = misses_m(stressed) / (_STRESSED_TOLERANCES * tolerance_m)
        excesses = self._mendable(model, flown, stressed, prober) if prober else _excesses(model, flown)
        cost = (
            math.log(np.nanmedian(flown["heat_j_m2"]))
            + _ACCURACY_PRICE * np.mean(np.minimum(used, 1) ** 2)
            + _FAILURE_PRICE * np.mean(_step(used, sharpness=16))
            + _LOST_PRICE * math.log1p(np.mean(_step(stressed_used, sharpness=5)) / _RARE_SHARE)
            + _STRESSED_SUCCESS_PRICE * np.mean(_failure(model, stressed))
            + excesses.cost()
            + _REVERSAL_PRICE * np.mean(np.maximum(flown["reversals"] - _FREE_REVERSALS, 0))
        )
        return float(cost), excesses

    def _mendable(self, model: BankedModel, flown: Columns, stressed: Columns, prober: Prober) -> Excesses:
        """Cases that no law could hold to the limits are left out, since no margin helps them.

        The stressed cases count too. A limiter holds the others even with a margin so narrow that the law
        fights it.
        """
        usual = _excesses(model, self._holdable(model, self.cases, flown, prober))
        stressed, tails = self._holdable(model, self.stressed, stressed, prober), {}
        of_all, least = _STRESSED_SHARES_OVER
        share = max(of_all - (1 - len(stressed["status"]) / len(self.stressed)), least)
        for name, limit in _limits(model).items():
            tails[name] = float(np.nanquantile(stressed[name], 1 - share)) / limit - 1
        return usual._replace(
            load=max(usual.load, tails.get("peak_load_g", -math.inf)),
            heat_rate=max(usual.heat_rate, tails.get("peak_heat_rate_w_m2", -math.inf)),
        )

    def _holdable(self, model: BankedModel, cases: Cases, flown: Columns, prober: Prober) -> Columns:
        is_over = np.zeros(len(cases), bool)
        for name, limit in _limits(model).items():
            is_over |= flown[name] > limit
        if is_over.any():
            is_over[is_over] = (
                prober.reachable(cases[np.flatnonzero(is_over)], self.pool).everywhere >= Bound.HEAT_RATE
            )
        return flown if is_over.all() else {name: column[~is_over] for name, column in flown.items()}

    def cost_of_width(self, model: BankedModel) -> float:
        """For cases out to the edge of what can be flown. Some must fail, so each counts for less."""
        flown, stressed = self.fly(model, self.cases), self.fly(model, self.stressed)
        used = misses_m(flown) / (model.goal.allowed(MISS.name) or math.inf)
        is_low = _step(np.exp(np.fmin((model.lowest_altitude_m - flown["final_altitude_m"]) / 1e3, 5)), 5)
        return float(
            np.nanmean(np.log(flown["heat_j_m2"]))
            + _ACCURACY_PRICE * np.mean(np.minimum(used, 1) ** 2)
            + _WIDE_FAILURE_PRICE * np.mean(_failure(model, flown) + 0.1 * np.log(np.maximum(used, 1)))
            + _LOW_END_PRICE * np.mean(is_low)
            + _STRESSED_SUCCESS_PRICE * np.mean(_failure(model, stressed))
            + _REVERSAL_PRICE * np.mean(np.maximum(flown["reversals"] - _FREE_REVERSALS, 0))
        )

    def cost_as_flown(self, model: BankedModel) -> float:
        """For a law whose margins are among its knobs, so that nothing will mend a limit that it passes."""
        cost, (load, heat_rate, _) = self.judge(model)
        spare = Excesses(load, heat_rate, -math.inf).cost()
        return cost - spare + _PASSED_LIMIT_PRICE * (max(load, 0.0) + max(heat_rate, 0.0))


def fly_in_chunks(model: BankedModel, cases: Cases, pool: WorkerPool) -> Columns:
    size = min(_CHUNK, LANES * math.ceil(len(cases) / (2 * LANES)))  # even a few keep two workers busy
    parts = list(pool.map(fly_and_judge, model, (cases[at : at + size] for at in range(0, len(cases), size))))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def misses_m(flown: Columns) -> Floats:
    """A flight that does not arrive has missed by the whole planet."""
    return np.where(flown["status"] == "arrived", flown[MISS.name], _LOST_M)


def _step(used: Floats, sharpness: float) -> Floats:
    """Near 0 inside the tolerance and near 1 outside. It goes on rising, to lead a hopeless law back."""
    return np.asarray(1 - 1 / (1 + used**sharpness) + 0.1 * np.log(np.maximum(used, 1)))


def _failure(model: BankedModel, flown: Columns) -> Floats:
    """Near 0 for a success and near 1 for a failure, with soft edges so that a search can feel them."""
    goal = model.goal
    worst = (misses_m(flown) / (goal.allowed(MISS.name) or math.inf)) ** 8
    for name, limit in _limits(model).items():
        worst += np.minimum(np.nan_to_num(flown[name]) / limit, 2.0) ** 200
    return np.asarray(1 - 1 / (1 + worst))


def _limits(model: BankedModel) -> dict[str, float]:
    """Those that are set, by the column that they bound."""
    tolerance = model.goal.tolerance
    return {f"peak_{name}": limit for name in ("load_g", "heat_rate_w_m2") if (limit := tolerance.get(name))}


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
