"""The banked capsule's design: map, fit and tune by flying, with the margins mended between rounds."""

import logging
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fits.banked.onboard_model import SHARES, Settings
from fits.law import Law
from guidance.optimal.corridor.data import CorridorData
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.banked.trials import ALTITUDE_SCALE_M, Excesses, Trial, misses_m
from sim.comparison.tuning import tune
from skipline.commands.design.workshop import Workshop
from skipline.scenario import BankedScenario
from skipline.vehicles.banked.kind import BankedKind
from skipline.vehicles.banked.setups import Margins
from skipline.vehicles.banked.tuning import factors_of_round, tuning_trial, unseen_cases

_SEARCH_SHARE = 0.3  # of corridor.cases, in the rounds that look for the margin
_JUDGING = 8  # times design.trial_entries
_MARGIN_STEP = 1.8
_TRIMS, _TRIMMED = 2, (-0.015, 0.003)  # the band in which the worst flights should meet a limit
_LARGEST_MENDS, _NO_LIMIT = Excesses(0.08, 0.08, 0.2), -1.0
_NARROWEST_MARGINS, _WIDEST_MARGINS = Margins(0.005, 4.0, 4.0, 0.0), Margins(3.0, 40.0, 40.0, 8000.0)

logger = logging.getLogger("skipline")


class BankedDesigner:
    def __init__(
        self, scenario: BankedScenario, workshop: Workshop, pool: WorkerPool, progress: Progress
    ) -> None:
        self.scenario, self.workshop, self.pool, self.progress = scenario, workshop, pool, progress
        self.vehicle, count = BankedKind(scenario), scenario.design.trial_entries
        self.tuning = tuning_trial(self.vehicle, pool)
        self.judging = Trial(
            unseen_cases(self.vehicle, 2, _JUDGING * count),
            unseen_cases(self.vehicle, 3, _JUDGING * count, stress=2),
            pool,
        )

    def best_law(self) -> tuple[Law, int]:
        """The last round maps all the cases. Those after it only bring the worst flights to the limits."""
        laws: list[Law] = []
        rounds = self.scenario.design.rounds
        for number in range(1, rounds + _TRIMS + 1):
            if number > rounds and _is_trimmed(laws[-1], self._mended(laws[-1])):
                break
            laws.append(self.workshop.own_law(f"round-{number}.law", partial(self._round, number, laws)))
            margin, cost = _margins(laws[-1]).margin, _cost(laws[-1])
            logger.info(
                "round %d: margin %.3g, cost %+.2f %% of the first",
                number,
                margin,
                100 * (cost - _cost(laws[0])),
            )
        return min(laws[rounds - 1 :], key=_cost_as_flown), len(laws)

    def final_figures(self, law: Law) -> dict[str, Any]:
        """On cases that played no part in fitting, tuning or choosing the law."""
        count, model = _JUDGING * self.scenario.design.trial_entries, self.vehicle.flying(law)
        flown = self.judging.fly(model, unseen_cases(self.vehicle, 4, count))
        passed_percent = 100 * float(flown["success"].mean())
        return {
            "meets_goal": passed_percent >= self.scenario.design.pass_rate_percent,
            "held_out_entries": count,
            "held_out_passed_percent": passed_percent,
            "held_out_median_miss_m": float(np.median(misses_m(flown))),
            "held_out_p99_miss_m": float(np.quantile(misses_m(flown), 0.99)),
            "held_out_median_heat_j_m2": float(np.nanmedian(flown["heat_j_m2"])),
            "held_out_median_reversals": float(np.median(flown["reversals"])),
            **_margins(law)._asdict(),
        }

    def _round(self, number: int, laws: list[Law]) -> Law:
        rounds = self.scenario.design.rounds
        if not laws:
            margins, starts = Margins.of(self.scenario), _first_settings()
        else:
            best = laws[-1] if number > rounds else min(laws, key=_cost)
            margins, starts = self._mended(best), [best.model.settings]
            if number < rounds:
                margins = margins._replace(margin=round(_next_margin(laws), 4)).yielding_to(self.scenario)
                starts += _first_settings()
        law = self._fitted(margins, 1.0 if number >= rounds else _SEARCH_SHARE)
        settings = tune(
            lambda tried: self.tuning.judge(self.vehicle.flying(_with(law, tried)))[0],
            starts,
            factors_of_round(number, rounds),
            self.progress,
            f"round {number}: tuning by flying",
        )
        cost, excesses = self.judging.judge(self.vehicle.flying(_with(law, settings)))
        trial = {"cost": cost, "excesses": [max(excess, _NO_LIMIT) for excess in excesses]}
        return replace(_with(law, settings), record=law.record | {"trial": trial})

    def _fitted(self, margins: Margins, share: float) -> Law:
        scenario, cases = margins.set_in(self.scenario), self.scenario.corridor.cases
        fewer = max(round(share * cases), min(cases, 100))
        vehicle = BankedKind(scenario.with_overrides({"corridor.cases": fewer}))
        arcs = vehicle.model_to_design_on().training_arcs(None, self.pool, self.progress)
        return vehicle.fitted_law(CorridorData(vehicle.scenario.to_dict(), *arcs), self.pool, self.progress)

    def _mended(self, law: Law) -> Margins:
        """Each margin grows by what the worst flights lack, or shrinks by what they have to spare."""
        old, (load, heat_rate, altitude) = (
            _margins(law),
            [
                min(max(excess, -0.04), most) if excess > _NO_LIMIT else 0.0
                for excess, most in zip(_excesses(law), _LARGEST_MENDS, strict=True)
            ],
        )
        new = Margins(
            old.margin,
            100 - (100 - old.load_margin_percent) / (1 + load),
            100 - (100 - old.heat_rate_margin_percent) / (1 + heat_rate),
            old.altitude_margin_m + 1.5 * altitude * ALTITUDE_SCALE_M,
        )
        return Margins(*np.clip(new, _NARROWEST_MARGINS, _WIDEST_MARGINS).round(3).tolist()).yielding_to(
            self.scenario
        )


def _first_settings() -> list[Settings]:
    """Where the reversals fall decides most, and a search by small steps cannot move them far."""
    return [
        Settings(through_down_above_deg=through_down_deg)._replace(**dict.fromkeys(SHARES, share))
        for share in (0.5, 0.3, 0.15, 0.75)
        for through_down_deg in (110.0, 135.0)
    ]


def _next_margin(laws: list[Law]) -> float:
    """Onwards while the best is the largest or the smallest tried, then halfway to its better neighbour."""
    ordered = sorted(laws, key=lambda law: _margins(law).margin)
    best = min(range(len(ordered)), key=lambda index: _cost(ordered[index]))
    margin = _margins(ordered[best]).margin
    if best in (len(ordered) - 1, 0):
        return (
            min(margin * _MARGIN_STEP, _WIDEST_MARGINS.margin)
            if best == len(ordered) - 1
            else margin / _MARGIN_STEP
        )
    return math.sqrt(margin * _margins(min(ordered[best - 1], ordered[best + 1], key=_cost)).margin)


def _is_trimmed(law: Law, mended: Margins) -> bool:
    """A limit that is far off, or whose margin cannot move, needs no more."""
    low, high = _TRIMMED
    return all(
        abs(new - old) <= 0.15 * old * (excess < 0) or low <= excess <= high or excess < -0.06
        for excess, old, new in zip(_excesses(law), _margins(law)[1:], mended[1:], strict=True)
    )


def _with(law: Law, settings: Settings) -> Law:
    return replace(law, model=replace(law.model, settings=settings))


def _margins(law: Law) -> Margins:
    return Margins.of(BankedScenario.from_dict(law.scenario))


def _excesses(law: Law) -> Excesses:
    return Excesses(*law.record["trial"]["excesses"])


def _cost(law: Law) -> float:
    """It takes a limit that is passed to be mended later by a wider margin."""
    return float(law.record["trial"]["cost"])


def _cost_as_flown(law: Law) -> float:
    excesses = _excesses(law)
    return _cost(law) - excesses.cost() + sum(max(excess - _TRIMMED[1], 0.0) for excess in excesses)
