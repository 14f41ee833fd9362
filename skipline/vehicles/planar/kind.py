"""The planar capsule's part in the commands that serve every vehicle."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fits.law import Law
from guidance.optimal.corridor.data import CorridorData
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.comparison.contender import Contender, Untuned
from sim.model import FlightModel
from sim.planar.inputs import planar_inputs
from sim.planar.model import PlanarModel
from sim.sampling import CaseSource, ListedCases
from skipline.readers.entries import EntryColumns, read_entries
from skipline.scenario import Scenario
from skipline.vehicles.kind import LawChoice, VehicleKind
from skipline.vehicles.planar.setups import (
    corridor_plan,
    design_differences,
    flight_setup,
    plugin_setup,
)


class PlanarKind(VehicleKind):
    scenario: Scenario

    def model(self, law: str | Path | Law | None = None) -> PlanarModel:
        return PlanarModel(flight_setup(self.scenario, law), self.scenario.tolerance())

    def model_to_design_on(self) -> PlanarModel:
        design = self.scenario.problem(), corridor_plan(self.scenario)
        return PlanarModel(plugin_setup(self.scenario), self.scenario.tolerance(), design)

    def fitted_law(self, data: CorridorData, pool: WorkerPool, progress: Progress) -> Law:
        from fits.planar.corridor_law import fit_law
        from skipline.vehicles.planar.fit_plan import fit_plan

        return fit_law(data, self.scenario.problem(), fit_plan(self.scenario), pool, progress)

    def law_facts(self, model: FlightModel) -> dict[str, Any]:
        return {"law_fits_scenario": bool(model.law and not design_differences(self.scenario, model.law))}

    def read_entries(self, path: str | Path, columns: EntryColumns | None = None) -> ListedCases:
        listed = read_entries(path, columns)
        return ListedCases(planar_inputs(self.scenario.problem().entry), listed.states, listed.labels)

    def entrants(self, laws: Sequence[LawChoice] | None, judged: CaseSource) -> list[Contender | Untuned]:
        from skipline.vehicles.planar.entrants import PlanarEntrants

        return PlanarEntrants(self.scenario, judged).chosen(laws)
