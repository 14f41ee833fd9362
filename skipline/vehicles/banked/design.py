"""The banked capsule's design: map, fit and tune by flying, with the margins adjusted between rounds."""

import logging
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fits.banked.onboard_model import SHARES, Settings
from fits.law import Cell, Law
from guidance.optimal.corridor.data import CorridorData
from guidance.runtime.errors import ComputationError
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.banked.excesses import ALTITUDE_SCALE_M, Excesses
from sim.banked.model import BankedModel
from sim.banked.trials import Trial
from sim.campaign.tuning import tune
from skipline.scenario import BankedScenario
from skipline.vehicles.banked.cell_design import CellDesigner
from skipline.vehicles.banked.cells import box_around, regions_of
from skipline.vehicles.banked.setups import WIDEST_MARGINS, Margins
from skipline.vehicles.banked.tuning import (
    factors_of_round,
    first_reversals,
    idle_knobs,
    tuning_trial,
    unseen_cases,
    with_settings,
    without_fallback,
)
from skipline.vehicles.banked.vehicle import BankedVehicle
from skipline.vehicles.banked.verdict import Verdict
from skipline.vehicles.design_stages import DesignStages

_SEARCH_SHARE = 0.3  # of corridor.cases, in the rounds that look for the margin
_JUDGING = 8  # times design.trial_entries
_MARGIN_STEP = 1.8
_TRIMS, _TRIMMED = 2, (-0.015, 0.003)  # the band in which the worst flights should meet a limit
_LARGEST_ADJUSTMENTS, _NO_LIMIT = Excesses(0.05, 0.08, 0.2), -1.0
_NARROWING = 1.5
_WIDER = 1.3  # the first cell's margins, times this, are the least of the envelope's cells

logger = logging.getLogger("skipline")


class BankedDesigner:
    def __init__(
        self, scenario: BankedScenario, stages: DesignStages, pool: WorkerPool, progress: Progress
    ) -> None:
        self.scenario, self.stages, self.pool, self.progress = scenario, stages, pool, progress
        self.vehicle, count = BankedVehicle(scenario), scenario.design.trial_entries
        self.tuning = tuning_trial(self.vehicle, pool)
        self.judging = Trial(
            unseen_cases(self.vehicle, 2, _JUDGING * count),
            unseen_cases(self.vehicle, 3, _JUDGING * count, stress=2),
            pool,
        )
        self.verdict = Verdict(self.vehicle, pool)

    def best_law(self) -> tuple[Law, int]:
        """The last round maps all the cases. Those after it only bring the worst flights to the limits."""
        if not self.stages.ledger():  # stages that were kept are finished, whatever it would say of them
            self.verdict.check_first(self.progress)
        laws: list[Law] = []
        rounds = self.scenario.design.rounds
        for number in range(1, rounds + _TRIMS + 1):
            if number > rounds and _is_trimmed(laws[-1], self._adjusted(laws[-1])):
                break
            laws.append(self.stages.own_law(f"round-{number}.law", partial(self._round, number, laws)))
            logger.info("round %d: %s", number, _progress_text(laws[-1]))
        best = min(laws[rounds - 1 :], key=_cost_as_flown)
        return self._with_envelope(best) if self.scenario.corridor.has_envelope else best, len(laws)

    def final_figures(self, law: Law) -> dict[str, Any]:
        """A margin is None if its limit is not set."""
        margins = _margins(law)._asdict() | dict.fromkeys(Margins.idle_in(self.scenario))
        return self.verdict.on(law, _JUDGING * self.scenario.design.trial_entries) | margins

    def _with_envelope(self, first: Law) -> Law:
        """Each cell starts from the one before. One in which almost nothing can be flown is left out."""
        regions, cells = regions_of(self.vehicle), list[Law]()
        own, settings = _margins(first), first.model.settings
        wider = own._replace(margin=_WIDER * own.margin, load_margin_percent=_WIDER * own.load_margin_percent)
        margins = least = wider.clipped().yielding_to(self.scenario)
        for number, region in enumerate(regions, 1):
            task = f"cell {number} of {len(regions)}"
            make = partial(CellDesigner(region, self.pool).law, least, margins, settings, self.progress, task)
            try:
                cells.append(self.stages.own_law(f"cell-{number}.law", make))
            except ComputationError as error:
                logger.warning("%s (%s) is left to the fallback: %s", task, region.span, error)
                continue
            margins, settings = _margins(cells[-1]), cells[-1].model.settings
            logger.info("%s (%s): margin %.3g", task, region.span, margins.margin)
        return replace(
            first,
            model=replace(first.model, box=box_around(self.vehicle, self.judging.cases)),
            scenario=_margins(first).set_in(self.scenario).to_dict(),
            further_cells=tuple(Cell(cell.feedback, cell.model) for cell in cells),
        )

    def _round(self, number: int, laws: list[Law]) -> Law:
        rounds = self.scenario.design.rounds
        if not laws:
            margins, starts = Margins.of(self.scenario), _first_settings()
        else:
            best = laws[-1] if number > rounds else min(laws, key=_cost)
            margins = self._adjusted(best)
            starts = first_reversals(_keeping_pace(best, margins))
            if number < rounds:
                margins = margins._replace(margin=round(_next_margin(laws), 4)).yielding_to(self.scenario)
        law = self._fitted(margins, 1.0 if number >= rounds else _SEARCH_SHARE)
        if not laws:  # the limiter starts from what suits this capsule's roll
            starts = [each._replace(limiter_hold_s=law.model.settings.limiter_hold_s) for each in starts]
        settings = tune(
            lambda tried: self.tuning.judge(self._flying(law, tried))[0],
            starts,
            factors_of_round(number, rounds),
            self.progress,
            f"round {number}: tuning by flying",
            idle_knobs(self.scenario),
        )
        cost, excesses = self.judging.judge(self._flying(law, settings), self.vehicle.prober())
        flown = self.tuning.fly(self._flying(law, settings), self.tuning.cases)
        trial = {
            "cost": cost,
            "excesses": [max(excess, _NO_LIMIT) for excess in excesses],
            "passed_percent": 100 * float(flown["success"].mean()),
            "median_heat_j_m2": float(np.nanmedian(flown["heat_j_m2"])),
        }
        return replace(with_settings(law, settings), record=law.record | {"trial": trial})

    def _flying(self, law: Law, settings: Settings) -> BankedModel:
        return self.vehicle.flying(without_fallback(with_settings(law, settings)))

    def _fitted(self, margins: Margins, share: float) -> Law:
        scenario, cases = margins.set_in(self.scenario), self.scenario.corridor.cases
        fewer = max(round(share * cases), min(cases, 100))
        vehicle = BankedVehicle(scenario.with_overrides({"corridor.cases": fewer}))
        arcs = vehicle.model_to_design_on().training_arcs(None, self.pool, self.progress)
        return vehicle.fitted_law(CorridorData(vehicle.scenario.to_dict(), *arcs), self.pool, self.progress)

    def _adjusted(self, law: Law) -> Margins:
        """Each margin grows by what the worst flights lack, or shrinks by what they have to spare."""
        old, (load, heat_rate, altitude) = (
            _margins(law),
            map(_adjustment, _excesses(law), _LARGEST_ADJUSTMENTS),
        )
        if law.model.safeguards:  # the limiter takes up a part of any narrowing
            load, heat_rate = (min(each, _NARROWING * each) for each in (load, heat_rate))
        new = Margins(
            old.margin,
            100 - (100 - old.load_margin_percent) / (1 + load),
            100 - (100 - old.heat_rate_margin_percent) / (1 + heat_rate),
            old.altitude_margin_m + 1.5 * altitude * ALTITUDE_SCALE_M,
        )
        return new.clipped().yielding_to(self.scenario)


def _adjustment(excess: float, most: float) -> float:
    return min(max(excess, -0.04), most) if excess > _NO_LIMIT else 0.0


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
            min(margin * _MARGIN_STEP, WIDEST_MARGINS.margin)
            if best == len(ordered) - 1
            else margin / _MARGIN_STEP
        )
    return math.sqrt(margin * _margins(min(ordered[best - 1], ordered[best + 1], key=_cost)).margin)


def _is_trimmed(law: Law, adjusted: Margins) -> bool:
    """A limit that is far off, or whose margin cannot move, needs no more."""
    low, high = _TRIMMED
    return all(
        abs(new - old) <= 0.15 * old * (excess < 0) or low <= excess <= high or excess < -0.06
        for excess, old, new in zip(_excesses(law), _margins(law)[1:], adjusted[1:], strict=True)
    )


def _keeping_pace(law: Law, new: Margins) -> Settings:
    """Its settings, with the limiter's margins moved as the arcs' are, or the two would fight.

    They do not shrink below their first values. A limiter that the trials never need must still be ready
    for air that they do not have.
    """
    settings: Settings = law.model.settings
    pairs = {"load_margin_percent": "load_margin_percent", "heat_margin_percent": "heat_rate_margin_percent"}
    moved = {}
    for knob, margin in pairs.items():
        now, old = getattr(settings, knob), getattr(_margins(law), margin)
        scaled = now * getattr(new, margin) / old if old else now
        moved[knob] = max(scaled, min(now, getattr(Settings(), knob)))
    return settings._replace(**moved)


def _progress_text(law: Law) -> str:
    """Rounds that an earlier release made kept only their cost."""
    text, trial = f"margin {_margins(law).margin:.3g}", law.record["trial"]
    if "passed_percent" not in trial:
        return text
    heat_mj_m2 = trial["median_heat_j_m2"] / 1e6
    return (
        f"{text}; {trial['passed_percent']:.1f} % of the trial flights succeed, with {heat_mj_m2:.4g} MJ/m^2"
    )


def _margins(law: Law) -> Margins:
    return Margins.of(BankedScenario.from_dict(law.scenario))


def _excesses(law: Law) -> Excesses:
    return Excesses(*law.record["trial"]["excesses"])


def _cost(law: Law) -> float:
    """It takes a limit that is passed to be adjusted later by a wider margin."""
    return float(law.record["trial"]["cost"])


def _cost_as_flown(law: Law) -> float:
    excesses = _excesses(law)
    return _cost(law) - excesses.cost() + sum(max(excess - _TRIMMED[1], 0.0) for excess in excesses)
