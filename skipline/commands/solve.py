"""`solve`: one optimal trajectory, of any kind of scenario, by either method."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from guidance.arrays import Columns
from guidance.model.planar.problem import EntryProblem
from guidance.optimal.papers.result import ProblemResult
from guidance.runtime.errors import ComputationError, InputError
from guidance.runtime.input_files import guarding_inputs
from skipline.fields import Units
from skipline.scenario import BankedScenario, BaseScenario, Scenario, load_capsule
from skipline.scenario.problems.base import PublishedProblem
from skipline.trajectory import Trajectory
from skipline.wording import quote, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS, BANKED_METHODS = ("shooting", "direct"), ("four-state", "direct")
_ROWS_PER_NODE = 4  # the solver's own nodes would step over the top of the load's peak

logger = logging.getLogger("skipline")


@dataclass(frozen=True, eq=False)
class OptimalTrajectory(Trajectory):
    """What `solve` returns. It can be plotted, and can start the solution of a nearby scenario."""

    _result: ProblemResult = field(repr=False)

    def plot(self, *, units: str = "si") -> "Figure":
        """The history, beside any laws that the problem compares it with. `units` is "si" or "us"."""
        from skipline.plots.optimum import optimum_figure

        result = self._result
        title = self.summary["scenario"]
        return optimum_figure(
            title, result.history, result.comparisons, result.footprints, Units.named(units)
        )


@guarding_inputs()
def solve(
    scenario: str | Path | BaseScenario = "lunar-return",
    *,
    overrides: Mapping[str, object] | None = None,
    method: str | None = None,
    start: OptimalTrajectory | None = None,
) -> OptimalTrajectory:
    """Find the optimal trajectory of a scenario. It needs no guess.

    Args:
        scenario: A built-in name, a TOML file or a loaded scenario.
        overrides: Scenario keys to set, with their units, such as `{"entry.speed": "11 km/s"}`.
        method: `"shooting"` or `"direct"`. By default shooting where it applies, which is to the least heat
            of a planar capsule without limits. A banked capsule takes `"four-state"`, the default, or
            `"direct"`, which works in three dimensions with the roll limits.
        start: The optimum of a nearby scenario to continue from. One found by another method is not used.

    Returns:
        The optimum. Its figures and its `history` are in SI and degrees.

    Raises:
        InputError: A key, a value or a file is wrong. A method that does not suit the scenario is refused.
        ComputationError: No optimum is found. The message gives the cause where it is known.
    """
    loaded = BaseScenario.load(scenario, overrides)
    if not isinstance(loaded, PublishedProblem | BankedScenario):
        load_capsule(loaded)  # refuses a vehicle that has no optimiser
    method = _chosen_method(loaded, method)
    previous = _previous_solution(loaded, method, start)
    if isinstance(loaded, PublishedProblem):
        result = loaded.problem().solve(previous)
    elif isinstance(loaded, BankedScenario):
        from skipline.vehicles.banked.optimum import solve_banked

        result = solve_banked(loaded, method, explain=start is None)
    else:
        result = _solve_capsule(load_capsule(loaded), method, previous)
    labels = {"scenario": loaded.name, "problem": loaded.problem_name, "method": method}
    return OptimalTrajectory(labels | result.summary, result.history, result)


def _chosen_method(scenario: BaseScenario, asked: str | None) -> str:
    methods = BANKED_METHODS if isinstance(scenario, BankedScenario) else METHODS
    if asked is not None and asked not in methods:
        raise InputError(f"unknown method {quote(asked)}; {suggest(asked, methods)}")
    if isinstance(scenario, BankedScenario):
        return asked or methods[0]
    obstacle = _obstacle_to_shooting(scenario)
    if asked == "shooting" and obstacle:
        raise InputError(f'shooting does not take {obstacle}; use the method "direct", or leave it out')
    return asked or ("direct" if obstacle else "shooting")


def _obstacle_to_shooting(scenario: BaseScenario) -> str | None:
    if not isinstance(scenario, Scenario):
        return f"a {quote(scenario.problem_name)} problem"
    if scenario.objective != "heat":
        return f"objective = {quote(scenario.objective)}"
    if not scenario.vehicle.drag_amplitude:
        return "vehicle.drag_amplitude = 0, with which the control jumps"
    return " or ".join(f"limits.{key}" for key in scenario.limits.tree()) or None


def _previous_solution(scenario: BaseScenario, method: str, start: OptimalTrajectory | None) -> Any:
    if start is None:
        return None
    if not isinstance(start, OptimalTrajectory) or start.problem != scenario.problem_name:
        raise InputError(f"start must be what solve returned for a {quote(scenario.problem_name)} scenario")
    return start._result.solution if start.method == method else None


def _solve_capsule(scenario: Scenario, method: str, start: Any) -> ProblemResult:
    try:
        return (_shoot if method == "shooting" else _collocate)(scenario, start)
    except ComputationError as error:
        from guidance.optimal.direct.diagnosis import cause_of_failure

        # Finding the cause takes several solves, too many for every failed step of a continuation.
        if start is None and (cause := cause_of_failure(scenario.problem())):
            raise ComputationError(cause) from error
        raise


def _shoot(scenario: Scenario, start: Any) -> ProblemResult:
    from guidance.optimal.shooting.solver import Optimum, solve_optimum, with_settled_gradients

    problem = scenario.problem()
    optimum = solve_optimum(problem, start)
    history = Optimum(problem, optimum.extremal.subdivided(_ROWS_PER_NODE)).history()
    gradient = np.degrees(with_settled_gradients(optimum.extremal, most_halvings=4).control_gradient[0])
    summary = {
        **_path_figures(scenario, problem, history),
        "entry_control_gradient": {
            "control_deg_per_speed_m_s": float(gradient[0]),
            "control_deg_per_angle_deg": float(np.radians(gradient[1])),
            "control_deg_per_altitude_m": float(gradient[2]),
        },
    }
    return ProblemResult(summary, history, optimum)


def _collocate(scenario: Scenario, start: Any) -> ProblemResult:
    from guidance.optimal.direct.planar_optimum import solve_direct

    problem = scenario.problem()
    optimum = solve_direct(problem, scenario.objective, start=start)
    summary = {
        **_path_figures(scenario, problem, optimum.history),
        "hamiltonian_error": optimum.hamiltonian_error,
        "error_estimate": optimum.error_estimate,
    }
    return ProblemResult(summary, optimum.history, optimum)


def _path_figures(scenario: Scenario, problem: EntryProblem, history: Columns) -> dict[str, object]:
    altitude_m, target = history["altitude_m"], problem.target
    left_table = not problem.atmosphere.covers(altitude_m.min(), altitude_m.max())
    if left_table:
        logger.warning("the path goes beyond the atmosphere table, where density is extrapolated")
    return {
        "objective": scenario.objective,
        "status": "arrived",
        "entry_speed_m_s": scenario.entry.speed_m_s,
        "entry_flight_path_angle_deg": scenario.entry.flight_path_angle_deg,
        "entry_altitude_m": scenario.entry.altitude_m,
        "heat_j_m2": float(history["heat_j_m2"][-1]),
        "optimal_heat_j_m2": float(history["heat_j_m2"][-1]),
        "flight_time_s": float(history["time_s"][-1]),
        "speed_error_m_s": float(history["speed_m_s"][-1] - target.speed_m_s),
        "altitude_error_m": float(altitude_m[-1] - target.altitude_m),
        "range_error_m": float(history["range_m"][-1] - target.range_m),
        "final_flight_path_angle_deg": float(history["flight_path_angle_deg"][-1]),
        "peak_load_g": float(history["load_g"].max()),
        "peak_heat_rate_w_m2": float(history["heat_rate_w_m2"].max()),
        "left_atmosphere_table": left_table,
        "entry_control_deg": float(history["control_deg"][0]),
    }
