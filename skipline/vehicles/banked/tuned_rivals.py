"""The banked capsule's two rivals, built for a scenario and tuned in it.

`python -m skipline.vehicles.banked.tuned_rivals` tunes them again for the built-in missions, whose knobs are
shipped as their laws are.
"""

import sys
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from guidance.onboard.banked.alternatives.apollo import Constants
from guidance.optimal.banked.corridor import smoothed
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import WorkerPool, worker_pool
from sim.banked.model import BankedModel
from sim.banked.pilots import Piloting
from sim.banked.rivals.apollo import apollo_guidance, apollo_starts, beyond_apollo
from sim.banked.rivals.brief import Brief, Rival
from sim.banked.rivals.corrector import corrector_starts, predictor_corrector
from sim.banked.rivals.mars_lander import lander_guidance, lander_starts
from sim.comparison.contender import Contender, Untuned
from sim.comparison.tuning import tune
from skipline.scenario import BankedScenario
from skipline.vehicles.banked.kind import BankedKind
from skipline.vehicles.banked.setups import mission_differences
from skipline.vehicles.banked.tuning import factors_of_round, tuning_trial

APOLLO, CORRECTOR = RIVALS = "apollo-guidance", "predictor-corrector"
ORIGINAL = f"{APOLLO}:original"
_SHIPPED = Path(__file__).with_name("rival_knobs.toml")
_MISSIONS = ("apollo-11", "artemis-1", "msl")


class Recipe(NamedTuple):
    build: Callable[[Brief, Any], Rival]
    starts: Callable[[Brief], list[Any]]
    about: str  # for the comparison's page
    caveat: Callable[[Brief], str | None] = lambda brief: None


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
    "Lu's predictor-corrector, with load relief and skip logic. It integrates to the end at every call.",
)


@dataclass(frozen=True, eq=False)
class RivalMaker:
    vehicle: BankedKind

    @cached_property
    def brief(self) -> Brief:
        mission, guidance = self.vehicle.mission(), self.vehicle.scenario.guidance
        mission = replace(mission, atmosphere=smoothed(mission.atmosphere))
        _ = mission.course  # refuses a target that cannot be aimed at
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
        recipe, trial = self._recipe(name), tuning_trial(self.vehicle, pool)
        rounds = self.vehicle.scenario.design.rounds
        factors = [factor for number in range(1, rounds + 1) for factor in factors_of_round(number, rounds)]

        def cost_of(knobs: Any) -> float:
            return trial.cost_as_flown(self.flying(name, recipe.build(self.brief, knobs).piloting))

        return dict(tune(cost_of, recipe.starts(self.brief), factors, progress, f"Tuning {name}")._asdict())

    @cached_property
    def _unguided(self) -> BankedModel:
        return self.vehicle.flying(None)

    def _recipe(self, name: str) -> Recipe:
        return _CORRECTOR if name == CORRECTOR else _APOLLO if self.is_at_earth else _LANDER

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
            maker, tuned = RivalMaker(BankedKind(_built_in(mission))), {}
            for name in RIVALS:
                print(f"tuning {name} for {mission}", file=sys.stderr)
                tuned[name] = {
                    knob: float(f"{value:.6g}") for knob, value in maker.tune(name, pool, silent).items()
                }
            shipped = tomllib.loads(_SHIPPED.read_text("utf-8")) | {mission: tuned}
            _SHIPPED.write_text(
                "# Written by `make rivals`.\n\n" + tomli_w.dumps(dict(sorted(shipped.items()))), "utf-8"
            )


if __name__ == "__main__":
    _ship(sys.argv[1:] or list(_MISSIONS))
