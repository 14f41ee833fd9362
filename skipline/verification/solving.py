"""Checks solve what users solve: a built-in scenario with a few keys set."""

from collections.abc import Mapping
from typing import Any

from guidance.runtime.errors import ComputationError
from skipline.api.solve import OptimalTrajectory, solve
from skipline.scenario import BaseScenario, load_scenario


def solved(
    name: str,
    overrides: Mapping[str, object] | None = None,
    *,
    method: str | None = None,
    start: OptimalTrajectory | None = None,
) -> OptimalTrajectory:
    return solve(BaseScenario.load(name, overrides), method=method, start=start)


def outcome(name: str, overrides: Mapping[str, object]) -> str:
    """ "solved", "infeasible", or "not solved" for any other failure."""
    try:
        solved(name, overrides)
    except ComputationError as error:
        return "infeasible" if "infeasible" in str(error) else "not solved"
    return "solved"


def published(name: str, overrides: Mapping[str, object] | None = None) -> Any:
    """A paper's scenario. Each has keys and a problem of its own."""
    return load_scenario(name, overrides)
