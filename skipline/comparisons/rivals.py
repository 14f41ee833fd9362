"""The two rival laws, derived from a scenario and tuned in it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fits.assembly import design_model
from fits.rivals import CorrectorKnobs, LinearKnobs, References, Rival, linear_feedback, predictor_corrector
from guidance.model.problem import EntryState
from guidance.onboard.plugin import Plugin
from guidance.progress import Progress
from guidance.workers import WorkerPool
from sim.cases import ENTRY_FIELDS
from sim.comparison.run import Contender
from sim.comparison.tuning import TUNING_SEED, Trials, tune
from sim.dispersions import Uniform
from sim.flight import FlightSetup
from sim.sampling import CaseSource, ListedCases, Sampler
from skipline.corridors import corridor_plan
from skipline.laws import flight_setup, load_law
from skipline.scenario import Scenario


class Recipe(NamedTuple):
    build: Callable[[References, Any], Rival]
    starts: tuple[Any, ...]
    cases: int  # flown for each trial
    factors: tuple[float, ...]


_LINEAR_STARTS = (
    LinearKnobs(),
    LinearKnobs(speed_weight=0.0, log_speed_weight=0.0),
    LinearKnobs(
        4.0,
        9.0,
        early_gain=0.3,
        most_below_deg=85.0,
        most_above_deg=120.0,
        margin_below_deg=12.0,
        margin_above_deg=13.0,
    ),
)
RIVALS = {
    "linear-feedback": Recipe(linear_feedback, _LINEAR_STARTS, 1024, (2.0, 1.4, 1.4, 1.15)),
    "predictor-corrector": Recipe(predictor_corrector, (CorrectorKnobs(),), 256, (2.0, 1.4)),
}


def plugin_setup(scenario: Scenario, plugin: Plugin | None = None) -> FlightSetup:
    """The scenario's own design model and filters, as a law fitted for it has them. No surface is flown."""
    carrier = replace(load_law(), model=design_model(scenario.problem()), scenario=scenario.to_dict())
    return replace(flight_setup(scenario, carrier), plugin=plugin)


@dataclass(frozen=True, eq=False)
class RivalMaker:
    scenario: Scenario
    judged: CaseSource
    pool: WorkerPool
    progress: Progress

    def tuned(self, name: str) -> Contender:
        recipe, setup = RIVALS[name], plugin_setup(self.scenario)
        cases = replace(self._sampler, count=recipe.cases).cases(np.arange(recipe.cases))
        trials = Trials(setup, cases, self.scenario.tolerance(), self.pool)

        def cost_of(knobs: Any) -> float:
            return trials.cost_of(recipe.build(self._references, knobs).plugin)

        knobs = tune(cost_of, recipe.starts, recipe.factors, self.progress, f"Tuning {name}")
        rival = recipe.build(self._references, knobs)
        details = {"tuning": {"cases": recipe.cases, "knobs": knobs._asdict()}}
        return Contender(name, name, replace(setup, plugin=rival.plugin), rival.table_bytes, details)

    @cached_property
    def _sampler(self) -> Sampler:
        """The scenario's dispersions; for listed entries, with the entry spread evenly over their box."""
        dispersions = self.scenario.study_dispersions()
        if isinstance(self.judged, ListedCases):
            spans = zip(ENTRY_FIELDS, self.judged.entries.T, strict=True)
            box = {name: Uniform(values.min(), values.max()) for name, values in spans}
            dispersions = replace(dispersions, fields=dispersions.fields | box)
        return Sampler(dispersions, self.scenario.problem().entry, TUNING_SEED, 1)

    @cached_property
    def _references(self) -> References:
        speed, angle_deg, altitude = (float(self._sampler.centre().values[name][0]) for name in ENTRY_FIELDS)
        centre = EntryState(speed, math.radians(angle_deg), altitude)
        return References(replace(self.scenario.problem(), entry=centre), corridor_plan(self.scenario))
