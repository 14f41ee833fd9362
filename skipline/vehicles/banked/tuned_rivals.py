"""The banked capsule's rivals, built for a scenario and tuned in it.

`python -m skipline.vehicles.banked.tuned_rivals` tunes them further for the built-in missions, whose knobs
are shipped as their laws are.
"""

import sys
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from guidance.onboard.banked.alternatives.apollo import Constants
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import WorkerPool, worker_pool
from sim.banked.model import BankedModel
from sim.banked.pilots import Piloting
from sim.banked.rivals.apollo import apollo_guidance, apollo_starts, beyond_apollo
from sim.banked.rivals.brief import Brief, Rival
from sim.banked.rivals.corrector import (
    SHAPED_KNOBS,
    STRAIGHT_KNOBS,
    corrector_starts,
    predictor_corrector,
    shaped_corrector,
    shaped_starts,
)
from sim.banked.rivals.mars_lander import lander_guidance, lander_starts
from sim.comparison.contender import Contender, Untuned
from sim.comparison.tuning import tune
from skipline.scenario import BankedScenario
from skipline.vehicles.banked.setups import in_smoothed_air, mission_differences
from skipline.vehicles.banked.tuning import factors_of_round, first_reversals, idle_knobs, tuning_trial
from skipline.vehicles.banked.vehicle import BankedVehicle

APOLLO, CORRECTOR, SHAPED = RIVALS = "apollo-guidance", "predictor-corrector", "predictor-corrector:shaped"
ORIGINAL = f"{APOLLO}:original"
_SHIPPED = Path(__file__).with_name("rival_knobs.toml")
_MISSIONS = ("apollo-11", "artemis-1", "msl")
_FURTHER_FACTORS = (1.45, 1.2)


class Recipe(NamedTuple):
    build: Callable[[Brief, Any], Rival]
    starts: Callable[[Brief], list[Any]]
    about: str  # for the comparison's page
    caveat: Callable[[Brief], str | None] = lambda brief: None
    idle: tuple[str, ...] = ()  # knobs that it does not read


_APOLLO = Recipe(
    apollo_guidance,
    apollo_starts,
    "Apollo's entry guidance, in all its phases, from the equations of its flight listing.",
    beyond_apollo,
)
_LANDER = Recipe(
    lander_guidance,
    lander_starts,
    "Apollo's final phase as Mars landers fly it, with gains from the adjoint of a reference path.",
)
_CORRECTOR = Recipe(
    predictor_corrector,
    corrector_starts,
    "Lu's predictor-corrector, with a limiter and skip logic. It integrates to the end at every call.",
    idle=SHAPED_KNOBS,
)
_SHAPED = Recipe(
    shaped_corrector,
    shaped_starts,
    "The predictor-corrector with the bank of one optimum as its plan. It corrects an offset that fades.",
    idle=STRAIGHT_KNOBS,
)


@dataclass(frozen=True, eq=False)
class RivalMaker:
    vehicle: BankedVehicle

    @cached_property
    def brief(self) -> Brief:
        mission, guidance = self.vehicle.mission(), self.vehicle.scenario.guidance
        mission = in_smoothed_air(mission)
        _ = mission.goal  # refuses a target that cannot be aimed at
        return Brief(mission, float(guidance.interval_s), guidance.adaptive)

    @property
    def is_at_earth(self) -> bool:
        return self.vehicle.scenario.planet.name == "earth"

    def flying(self, name: str, piloting: Piloting) -> BankedModel:
        return replace(self._unguided, piloting=piloting, steering=name)

    def untuned(self, name: str) -> Untuned:
        _ = self.brief
        shipped, tuned_for = self._shipped(name)
        found = (lambda pool, progress: shipped) if shipped else partial(self.tune, name)
        cases = 3 * tuned_for.design.trial_entries
        return Untuned(
            name, found, lambda knobs: self._contender(name, knobs, {"cases": cases, "knobs": knobs})
        )

    def original_apollo(self) -> Contender:
        made = self._contender(APOLLO, Constants()._asdict(), None)
        about = f"{made.details['about']} It has the listing's own constants."
        return replace(made, name=ORIGINAL, details=made.details | {"about": about})

    def tune(self, name: str, pool: WorkerPool, progress: Progress) -> dict[str, float]:
        """On the cases, at the prices and with every pass of the search that `design` gives a fitted law."""
        rounds = self.vehicle.scenario.design.rounds
        factors = [factor for number in range(1, rounds + 1) for factor in factors_of_round(number, rounds)]
        return self._search(name, self._recipe(name).starts(self.brief), factors, pool, progress)

    def tune_further(self, name: str, known: dict[str, float], pool: WorkerPool) -> dict[str, float]:
        """The usual starts, each with the known knobs in place of those that the starts share."""
        starts = self._recipe(name).starts(self.brief)
        known = {knob: value for knob, value in known.items() if knob in starts[0]._fields}
        shared = {
            knob: value for knob, value in known.items() if len({getattr(each, knob) for each in starts}) == 1
        }
        starts = [starts[0]._replace(**known), *(each._replace(**shared) for each in starts)]
        return self._search(name, starts, _FURTHER_FACTORS, pool, silent)

    def _search(
        self, name: str, starts: list[Any], factors: Sequence[float], pool: WorkerPool, progress: Progress
    ) -> dict[str, float]:
        recipe, trial, scenario = self._recipe(name), tuning_trial(self.vehicle, pool), self.vehicle.scenario

        def cost_of(knobs: Any) -> float:
            return trial.cost_as_flown(self.flying(name, recipe.build(self.brief, knobs).piloting))

        idle = [*recipe.idle, *idle_knobs(scenario)]
        if name == APOLLO and not scenario.limits.heat_rate_w_m2:
            idle.append("limiter_lift_share")
        starts = first_reversals(tune(cost_of, starts, (), progress, ""))
        best = tune(cost_of, starts, factors, progress, f"Tuning {name}", idle)
        return {knob: value for knob, value in best._asdict().items() if knob not in idle}

    @cached_property
    def _unguided(self) -> BankedModel:
        return self.vehicle.flying(None)

    def _recipe(self, name: str) -> Recipe:
        return {CORRECTOR: _CORRECTOR, SHAPED: _SHAPED, APOLLO: _APOLLO if self.is_at_earth else _LANDER}[
            name
        ]

    def _shipped(self, name: str) -> tuple[dict[str, float], BankedScenario]:
        """The knobs and the built-in mission, if the scenario is one as far as a law's design goes."""
        for mission, rivals in tomllib.loads(_SHIPPED.read_text("utf-8")).items():
            if not mission_differences(self.vehicle.scenario, built_in := _built_in(mission)):
                return rivals[name], built_in
        return {}, self.vehicle.scenario

    def _contender(self, name: str, knobs: dict[str, float], tuning: dict[str, Any] | None) -> Contender:
        recipe = self._recipe(name)
        rival = recipe.build(self.brief, recipe.starts(self.brief)[0]._replace(**knobs))
        details = {"about": recipe.about, "tuning": tuning, "caveat": recipe.caveat(self.brief)}
        stated = {key: value for key, value in details.items() if value}
        return Contender(name, name, self.flying(name, rival.piloting), rival.table_bytes, stated)


def _built_in(mission: str) -> BankedScenario:
    scenario = BankedScenario.load_flown(mission)
    assert isinstance(scenario, BankedScenario)
    return scenario


def _ship(missions: list[str]) -> None:
    import tomli_w

    with worker_pool() as pool:
        for mission in missions:
            maker = RivalMaker(BankedVehicle(_built_in(mission)))
            for name in RIVALS:
                print(f"tuning {name} for {mission}", file=sys.stderr)
                known = tomllib.loads(_SHIPPED.read_text("utf-8"))[mission]
                knobs = maker.tune_further(name, known.get(name, known[CORRECTOR]), pool)
                shipped = tomllib.loads(_SHIPPED.read_text("utf-8"))
                shipped[mission][name] = {knob: float(f"{value:.6g}") for knob, value in knobs.items()}
                _SHIPPED.write_text("# Written by `make rivals`.\n\n" + tomli_w.dumps(shipped), "utf-8")


if __name__ == "__main__":
    _ship(sys.argv[1:] or list(_MISSIONS))
