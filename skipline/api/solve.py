"""`solve`: one optimal trajectory, of any kind of scenario, by either method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from guidance.problem_result import ProblemResult
from guidance.runtime.errors import InputError
from guidance.runtime.input_files import guarding_inputs
from guidance.runtime.wording import quote
from skipline.api.trajectory import Trajectory
from skipline.reporting.fields import Units
from skipline.scenario.base import BaseScenario
from skipline.vehicles.kind import solver_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class OptimalTrajectory(Trajectory):
    """What `solve` returns. It can be plotted, and can start the solution of a nearby scenario."""

    _result: ProblemResult = field(repr=False)

    def plot(self, *, units: str = "si") -> "Figure":
        """The history, beside any laws that the problem compares it with. `units` is "si" or "us"."""
        from skipline.reporting.plots.optimum import optimum_figure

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
    solver = solver_of(loaded)
    method = solver.method_for(method)
    result = solver.solve(method, _previous_solution(loaded, method, start), explain=start is None)
    labels = {"scenario": loaded.name, "problem": loaded.problem_name, "method": method}
    return OptimalTrajectory(labels | result.summary, result.history, result)


def _previous_solution(scenario: BaseScenario, method: str, start: OptimalTrajectory | None) -> Any:
    if start is None:
        return None
    if not isinstance(start, OptimalTrajectory) or start.problem != scenario.problem_name:
        raise InputError(f"start must be what solve returned for a {quote(scenario.problem_name)} scenario")
    return start._result.solution if start.method == method else None
