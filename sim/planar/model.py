"""The planar capsule as a flight model."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

from fits.law import Law
from guidance.arrays import Columns, Floats
from guidance.model.planar.problem import EntryProblem
from guidance.optimal.corridor.cases import CorridorPlan
from guidance.optimal.corridor.mapping import map_corridor, map_entries
from guidance.optimal.yardstick import can_shoot, least_heat
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.call_timing import CallTimes
from sim.cases import CaseInputs, Cases
from sim.goal import Goal
from sim.model import CaseOptimum, FlightModel
from sim.planar.flight import FlightSetup, fly_cases, fly_history
from sim.planar.function_loop import fly_function
from sim.planar.inputs import planar_inputs
from sim.planar.loop import fly_in_lanes
from sim.planar.timing import time_calls
from sim.planar.tolerance import MISSES, Tolerance
from sim.planar.truth import true_problem
from sim.results import PARTS, Results
from sim.user_function import UserFunction

_OPTIMAL_CASES = 200
_LIMITED_OPTIMAL_CASES = 10  # with limits each takes seconds, by collocation

RESULTS = Results(
    misses=MISSES,
    errors=(
        *(prefix + miss.name for miss in MISSES for prefix in ("", *(f"{part}_" for part in PARTS))),
        "navigation_range_error_m",
    ),
    burdens=("heat_j_m2", "peak_load_g", "peak_heat_rate_w_m2"),
    flags={"left_law_domain": "Left the law's domain", "left_atmosphere_table": "Left the atmosphere table"},
    entry_axes=("entry_speed_m_s", "entry_flight_path_angle_deg"),
    end_axes=("speed_error_m_s", "altitude_error_m"),
    path_axes=(("range_m", "altitude_m"), ("range_m", "speed_m_s")),
    miss_note="The miss is truth minus target where the true range reaches the target's. It is the sum of "
    "the guidance error (navigator minus target) and the navigation error (truth minus navigator).",
)


@dataclass(frozen=True, eq=False)
class PlanarModel(FlightModel):
    setup: FlightSetup
    tolerance: Tolerance
    design: tuple[EntryProblem, CorridorPlan] | None = None  # what training arcs are made for
    function: UserFunction | None = None  # a user's, in place of the setup's law

    @cached_property
    def inputs(self) -> CaseInputs:
        return planar_inputs(self.setup.problem.entry)

    @property
    def goal(self) -> Goal:
        return self.tolerance.goal()

    @property
    def results(self) -> Results:
        return RESULTS

    @property
    def law(self) -> Law:
        return self.setup.law

    @property
    def truth_scales(self) -> dict[str, float]:
        return self.setup.truth_scales

    @property
    def usual_optimal_cases(self) -> int:
        return _OPTIMAL_CASES if can_shoot(self.setup.problem) else _LIMITED_OPTIMAL_CASES

    def fly(self, cases: Cases) -> Columns:
        loop = partial(fly_function, self.function) if self.function else fly_in_lanes
        flown = fly_cases(self.setup, cases, loop)
        return flown | {
            f"guidance_{name}": flown[name] - flown[f"navigation_{name}"] for name, _, _ in MISSES
        }

    def history(self, case: Cases) -> Columns:
        return fly_history(self._plugged(), case)[1]

    def optimum(self, case: Cases | None, start: CaseOptimum | None = None) -> CaseOptimum:
        problem = self.setup.problem if case is None else true_problem(self.setup.problem, case, 0)
        least = least_heat(problem, start.start if start else None)
        slopes = {
            "speed_error_m_s": least.heat_per_end_speed,
            "altitude_error_m": least.heat_per_end_altitude,
        }
        return CaseOptimum(least.heat_j_m2, slopes, least)

    def training_arcs(
        self, entries: Floats | None, pool: WorkerPool, progress: Progress
    ) -> tuple[Columns, Columns]:
        if self.design is None:
            return super().training_arcs(entries, pool, progress)
        problem, plan = self.design
        if entries is None:
            return map_corridor(problem, plan, pool, progress)
        return map_entries(problem, entries * [1.0, math.pi / 180, 1.0], plan.load_g, pool, progress)

    def call_times(self, cases: Cases) -> CallTimes | None:
        return time_calls(self._plugged(), cases)

    def why_law_failed(self, case: Cases) -> str:
        if (function := self.function) is None:
            return "failed"
        watched = []
        fly_cases(self.setup, case, lambda *arguments: watched.append(fly_function(function, *arguments)))
        return function.why_it_failed(watched[0])

    def _plugged(self) -> FlightSetup:
        return replace(self.setup, plugin=self.function.plugin) if self.function else self.setup
