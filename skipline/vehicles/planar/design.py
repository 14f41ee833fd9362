"""The planar capsule's design: map, fit, fly, and map more where the flights miss."""

import logging
import math
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from fits.law import Law
from fits.planar.corridor_law import fit_law, training_arcs
from fits.planar.design_model import CLAMPED, RADIAL, DesignModel
from fits.progress_choice import best_progress_weights
from guidance.arrays import Columns
from guidance.onboard.surface import Trusted
from guidance.optimal.corridor.cases import SOLVED
from guidance.optimal.corridor.data import CorridorData
from guidance.optimal.corridor.mapping import (
    CorridorMap,
    box_points,
    joined,
    map_along,
    map_corridor,
    scattered,
)
from guidance.optimal.direct.diagnosis import what_it_can_hold
from guidance.runtime.errors import ComputationError
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.campaign.evaluate import fly_and_judge
from sim.planar.inputs import ENTRY_FIELDS
from sim.planar.model import PlanarModel
from sim.planar.trials import Trial
from sim.sampling import Sampler
from skipline.scenario import Scenario
from skipline.vehicles.design_stages import DesignStages
from skipline.vehicles.planar.design_settings import NoFirstOptimum, Settings, SettingsSearch, with_settings
from skipline.vehicles.planar.design_trials import (
    HELD_OUT,
    TRIAL,
    advice_after,
    histories,
    seed_of,
    surveyed,
    trial_of,
)
from skipline.vehicles.planar.fit_plan import fit_plan
from skipline.vehicles.planar.setups import corridor_plan, flight_setup

_DISPERSED_CASES = 10_000
_FRAGILE_PERCENT = 90.0
_WORST_SHARE = 0.03  # of the trial's entries; new data goes around these and any others that failed
_MORE_TERMS, _MOST_TERMS = 1.1, 1000  # each round may have this many times more
_ARCS_ALONG_A_FLIGHT = 20
_RULES_BEYOND_DATA = (RADIAL, CLAMPED, Trusted(radius=9.0, side=1.0, anchor=0.8))  # the safest first

logger = logging.getLogger("skipline")


class PlanarDesigner:
    def __init__(
        self, scenario: Scenario, stages: DesignStages, pool: WorkerPool, progress: Progress
    ) -> None:
        self.stages, self.pool, self.progress = stages, pool, progress
        self.problem, self.goals = scenario.problem(), scenario.design
        self.scenario = with_settings(scenario, stages.settings(partial(self._settings_for, scenario)))
        self.plan = corridor_plan(self.scenario)

    def _settings_for(self, scenario: Scenario) -> Settings:
        try:
            return SettingsSearch(scenario, self.pool, self.progress).found()
        except NoFirstOptimum as error:
            goals = self.goals.speed_tolerance_m_s, self.goals.altitude_tolerance_m
            raise ComputationError(what_it_can_hold(self.problem, *goals) or str(error)) from error

    def best_law(self) -> tuple[Law, int]:
        """The law that did best in the trials, and the rounds it took."""
        entries = self._survey("trial-entries.json", TRIAL)
        data = self.stages.corridor(
            "corridor-1", lambda: map_corridor(self.problem, self.plan, self.pool, self.progress)
        )
        results: list[tuple[Trial, Law]] = []
        for number in range(1, self.goals.rounds + 1):
            if results:
                data = self._extended(data, *results[-1], number)
            law = self.stages.law(
                f"round-{number}.law",
                data,
                partial(self._best_fit, data, entries, number, results[0][1] if results else None),
            )
            trial = trial_of(self.scenario, law, entries)
            logger.info(
                "round %d: %.1f %% of %d trial flights pass",
                number,
                100 * trial.pass_rate,
                len(trial.entries),
            )
            results.append((trial, law))
            if self._will_do(trial):
                break
        return max(results, key=lambda result: result[0].pass_rate)[1], len(results)

    def final_figures(self, law: Law) -> dict[str, Any]:
        """On entries that played no part in fitting or choosing the law."""
        entries = self._survey("held-out-entries.json", HELD_OUT)
        trial = trial_of(self.scenario, law, entries)
        meets_goal = 100 * trial.pass_rate >= self.goals.pass_rate_percent
        figures = {f"held_out_{name}": value for name, value in trial.figures().items()}
        return {
            "meets_goal": meets_goal,
            **({} if meets_goal else {"advice": advice_after(trial)}),
            **figures,
            **self._dispersed_figures(law),
            **_domain(entries),
        }

    def _survey(self, name: str, stream: int) -> Columns:
        count = self.goals.trial_entries
        return self.stages.table(
            name, lambda: surveyed(self.scenario, stream, count, self.pool, self.progress)
        )

    def _extended(self, data: CorridorData, trial: Trial, law: Law, number: int) -> CorridorData:
        """With the optima along the law's own flights: from its worst entries, and from fresh ones."""
        is_worst = trial.strain >= min(1.0, np.quantile(trial.strain, 1 - _WORST_SHARE, method="lower"))
        plan = replace(self.plan, cases=math.ceil(self.plan.cases / 6), seed=seed_of(self.scenario, number))
        to_rad = [1.0, math.pi / 180, 1.0]

        def make() -> CorridorMap:
            entries = box_points(plan)[:, :3]
            entries[::2] = scattered(plan, trial.entries[is_worst] * to_rad, len(entries[::2]))
            flights = histories(self.scenario, law, entries / to_rad)
            followed = replace(plan, kicks=replace(plan.kicks, count=_ARCS_ALONG_A_FLIGHT))
            more = map_along(self.problem, followed, flights, self.pool, self.progress)
            return joined(CorridorMap(data.cases, data.paths), more)

        return self.stages.corridor(f"corridor-{number}", make)

    def _will_do(self, trial: Trial) -> bool:
        """Twice as strict as the goal, so that chance does not undo it on the held-out entries."""
        return 100 * (1 - trial.pass_rate) <= (100 - self.goals.pass_rate_percent) / 2

    def _best_fit(self, data: CorridorData, entries: Columns, number: int, first: Law | None) -> Law:
        """Flights choose the rule beyond the data and, in the first round, the progress variable.

        The variable that loses the least heat can give the last seconds too few stations.
        """
        if first is None:
            least_heat = best_progress_weights(training_arcs(data.paths), self.pool, self.progress)
            choices = [least_heat, (self.scenario.fit.speed_weight, self.scenario.fit.log_speed_weight)]
        else:
            choices = [(first.scenario["fit"]["speed_weight"], first.scenario["fit"]["log_speed_weight"])]
        tried: list[tuple[Trial, Law]] = []
        for weights in dict.fromkeys(choices):
            fitted = self._fit(data, number, weights)
            for trusted in _RULES_BEYOND_DATA:
                law = replace(fitted, model=replace(cast(DesignModel, fitted.model), trusted=trusted))
                tried.append((trial_of(self.scenario, law, entries), law))
                if self._will_do(tried[-1][0]):
                    return law
        return max(tried, key=lambda result: result[0].pass_rate)[1]

    def _fit(self, data: CorridorData, number: int, weights: tuple[float, float]) -> Law:
        """Later rounds may spend more on terms."""
        section, growth = self.scenario.fit, _MORE_TERMS ** (number - 1)
        settings = self.scenario.with_overrides(
            {
                "fit.speed_weight": weights[0],
                "fit.log_speed_weight": weights[1],
                "fit.terms": min(round(section.terms * growth), _MOST_TERMS),
            }
        ).with_number("fit.term_price", section.term_price_j_m2 / growth**3)
        law = fit_law(data, self.problem, fit_plan(settings), self.pool, self.progress)
        return replace(law, scenario=settings.to_dict())

    def _dispersed_figures(self, law: Law) -> dict[str, Any]:
        model = PlanarModel(flight_setup(self.scenario, law), self.scenario.tolerance())
        sampler = Sampler(self.scenario.study_dispersions(), model.inputs, 0, _DISPERSED_CASES)
        flown = fly_and_judge(model, sampler.cases(np.arange(_DISPERSED_CASES)))
        if (success_percent := 100 * float(flown["success"].mean())) < _FRAGILE_PERCENT:
            logger.warning(
                "only %.0f %% of the scenario's dispersed flights succeed; if its dispersions are meant, "
                "a wider design.heat_tolerance lets the law keep more lift in reserve",
                success_percent,
            )
        return {
            "dispersed_cases": _DISPERSED_CASES,
            "dispersed_success_percent": success_percent,
        }


def _domain(entries: Columns) -> dict[str, Any]:
    """The extent of the entries that have an optimum inside the corridor's edges."""
    inside = entries["status"] == SOLVED
    extents = {
        f"domain_{name}": [float(entries[name][inside].min()), float(entries[name][inside].max())]
        for name in ENTRY_FIELDS
    }
    return extents | {"domain_share_of_box_percent": 100 * float(inside.mean())}
