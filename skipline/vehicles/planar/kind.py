"""The planar capsule's part in every command. Each part is imported only when it is asked for."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fits.law import Law
from fits.planar.design_model import DesignModel
from guidance.optimal.corridor.data import CorridorData
from guidance.problem_result import ProblemResult
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.campaign.tuning import Contender, Untuned
from sim.model import FlightModel
from sim.planar.inputs import planar_inputs
from sim.planar.model import PlanarModel
from sim.sampling import CaseSource, ListedCases
from skipline.readers.entries import EntryColumns, read_entries
from skipline.scenario import Scenario
from skipline.vehicles.kind import Designer, LawChoice, VehicleKind
from skipline.vehicles.planar.optimum import obstacle_to_shooting, solve_planar
from skipline.vehicles.planar.setups import (
    corridor_plan,
    design_differences,
    flight_setup,
    plugin_setup,
)


class PlanarKind(VehicleKind):
    scenario: Scenario
    law_model, solve_methods = DesignModel, ("shooting", "direct")
    has_entry_edges = True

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

    def compared_laws(
        self, laws: Sequence[LawChoice] | None, judged: CaseSource
    ) -> list[Contender | Untuned]:
        from skipline.vehicles.planar.rivals import PlanarLaws

        return PlanarLaws(self.scenario, judged).chosen(laws)

    def obstacle_to(self, method: str) -> str | None:
        return obstacle_to_shooting(self.scenario) if method == "shooting" else None

    def solve(self, method: str, start: Any, *, explain: bool) -> ProblemResult:
        return solve_planar(self.scenario, method, start)

    def entry_edge_deg(self, *, steepest: bool, near_heat_j_m2: float) -> float:
        from guidance.optimal.corridor.entry_edges import SHALLOWEST, STEEPEST, edge_angle_rad

        return math.degrees(
            edge_angle_rad(self.scenario.problem(), STEEPEST if steepest else SHALLOWEST, near_heat_j_m2)
        )

    def designer(self, stages: Any, pool: WorkerPool, progress: Progress) -> Designer:
        from skipline.vehicles.planar.design import PlanarDesigner

        return PlanarDesigner(self.scenario, stages, pool, progress)

    def flight_code(
        self, law: Law, overrides: Mapping[str, object], precision: Any, progress: Progress
    ) -> Any:
        from skipline.vehicles.planar.flight_code import flight_code

        return flight_code(law, overrides, precision, progress)
