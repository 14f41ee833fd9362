"""The laws that the planar capsule is compared under."""

from dataclasses import replace
from pathlib import Path

from fits.law import Law
from guidance.onboard.planar.alternatives.interface import Inputs
from sim.planar.model import PlanarModel
from sim.sampling import CaseSource
from sim.user_function import UserFunction
from skipline.scenario import Scenario
from skipline.vehicles.entrants import Entrant, Entrants
from skipline.vehicles.laws import DEFAULT_LAW, load_law
from skipline.vehicles.planar.setups import design_differences, flight_setup, plugin_setup
from skipline.vehicles.planar.tuned_rivals import RIVALS, RivalMaker


class PlanarEntrants(Entrants):
    rivals, function_inputs = RIVALS, Inputs

    def __init__(self, scenario: Scenario, judged: CaseSource) -> None:
        self.scenario, self._maker = scenario, RivalMaker(scenario, judged)

    def usual(self) -> list[Entrant]:
        law, report = self.scenario.guidance.law or DEFAULT_LAW, load_law("report")
        own = self.fitted(law)
        chosen: list[Entrant] = [own, self.fitted(law, may_adapt=False)] if own.details["adaptive"] else [own]
        chosen += map(self.rival, RIVALS)
        if not design_differences(self.scenario, report) and report.digest != own.details["sha256"]:
            chosen.append(self.fitted("report"))
        return chosen

    def rival(self, name: str) -> Entrant:
        return self._maker.untuned(name)

    def flying_law(self, law: str | Path | Law, may_adapt: bool) -> tuple[PlanarModel, dict[str, bool]]:
        setup = flight_setup(self.scenario, law)
        setup = replace(setup, adaptive=setup.adaptive and may_adapt)
        facts = {
            "fits_scenario": not design_differences(self.scenario, setup.law),
            "adaptive": setup.adaptive,
        }
        return PlanarModel(setup, self.scenario.tolerance()), facts

    def flying_function(self, function: UserFunction) -> PlanarModel:
        return PlanarModel(plugin_setup(self.scenario), self.scenario.tolerance(), function=function)
