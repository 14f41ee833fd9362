"""The two rival laws, derived from a scenario and tuned in it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from guidance.model.planar.problem import EntryState
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.comparison.contender import Contender, Untuned
from sim.comparison.tuning import TUNING_SEED, Trials, tune
from sim.dispersions import Uniform
from sim.planar.flight import FlightSetup
from sim.planar.inputs import ENTRY_FIELDS, planar_inputs
from sim.planar.model import PlanarModel
from sim.planar.rivals import (
    CorrectorKnobs,
    LinearKnobs,
    References,
    Rival,
    linear_feedback,
    predictor_corrector,
)
from sim.sampling import CaseSource, ListedCases, Sampler
from skipline.scenario import Scenario
from skipline.vehicles.planar.setups import corridor_plan, plugin_setup


class Recipe(NamedTuple):
    build: Callable[[References, Any], Rival]
    starts: tuple[Any, ...]
    cases: int  # flown for each trial
    factors: tuple[float, ...]
    about: str  # for the comparison's page


_CHECKS_PER_CASE = 12  # fresh cases on which a search's result must still beat its starts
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
    "linear-feedback": Recipe(
        linear_feedback,
        _LINEAR_STARTS,
        1024,
        (2.0, 1.4, 1.4, 1.15),
        "Saturated neighbouring-optimal feedback about the optimum at the centre of the cases.",
    ),
    "predictor-corrector": Recipe(
        predictor_corrector,
        (CorrectorKnobs(),),
        256,
        (2.0, 1.4),
        "Integrates the design model to the target at every call, and corrects offsets on the central "
        "optimum's control.",
    ),
}


@dataclass(frozen=True, eq=False)
class RivalMaker:
    scenario: Scenario
    judged: CaseSource

    def untuned(self, name: str) -> Untuned:
        return Untuned(name, partial(self._tune, name), partial(self._contender, name))

    def _tune(self, name: str, pool: WorkerPool, progress: Progress) -> dict[str, float]:
        recipe = RIVALS[name]

        def cost_on(numbers: np.ndarray) -> Callable[[Any], float]:
            trials = Trials(replace(self._sampler, count=int(numbers[-1]) + 1).cases(numbers), pool)
            return lambda knobs: trials.cost_of(self._flying(recipe.build(self._references, knobs)))

        task, searched = f"Tuning {name}", np.arange(recipe.cases)
        found = tune(cost_on(searched), recipe.starts, recipe.factors, progress, task)
        if found not in recipe.starts:  # a search on few cases can gain by chance, and lose rare flights
            fresh = recipe.cases + np.arange(_CHECKS_PER_CASE * recipe.cases)
            found = tune(cost_on(fresh), (found, *recipe.starts), (), progress, task)
        return dict(found._asdict())

    def _contender(self, name: str, knobs: dict[str, float]) -> Contender:
        recipe = RIVALS[name]
        rival = recipe.build(self._references, recipe.starts[0]._replace(**knobs))
        details = {"about": recipe.about, "tuning": {"cases": recipe.cases, "knobs": knobs}}
        return Contender(name, name, self._flying(rival), rival.table_bytes, details)

    def _flying(self, rival: Rival) -> PlanarModel:
        return PlanarModel(replace(self._setup, plugin=rival.plugin), self.scenario.tolerance())

    @cached_property
    def _setup(self) -> FlightSetup:
        return plugin_setup(self.scenario)

    @cached_property
    def _sampler(self) -> Sampler:
        """The scenario's dispersions; for listed entries, with the entry spread evenly over their box."""
        dispersions = self.scenario.study_dispersions()
        if isinstance(self.judged, ListedCases):
            spans = zip(ENTRY_FIELDS, self.judged.entries.T, strict=True)
            box = {name: Uniform(values.min(), values.max()) for name, values in spans}
            dispersions = replace(dispersions, fields=dispersions.fields | box)
        return Sampler(dispersions, planar_inputs(self.scenario.problem().entry), TUNING_SEED, 1)

    @cached_property
    def _references(self) -> References:
        speed, angle_deg, altitude = (float(self._sampler.centre().values[name][0]) for name in ENTRY_FIELDS)
        centre = EntryState(speed, math.radians(angle_deg), altitude)
        return References(replace(self.scenario.problem(), entry=centre), corridor_plan(self.scenario))
