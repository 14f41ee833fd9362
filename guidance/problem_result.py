"""What every problem returns."""

from dataclasses import dataclass, field
from typing import Any

from guidance.arrays import Columns


@dataclass(frozen=True, eq=False)
class ProblemResult:
    """Names carry their units: SI, and degrees for angles."""

    summary: dict[str, Any]
    history: Columns = field(repr=False)
    """The first column is the independent variable."""
    solution: Any = field(repr=False)
    """What the same kind of problem takes as its `start`."""
    comparisons: dict[str, Columns] = field(default_factory=dict, repr=False)
    """Histories of other ways to fly the problem, by label."""
    footprints: dict[str, Columns] = field(default_factory=dict, repr=False)
    """Outlines of the reachable ground, by label: the optimum's, then those of `comparisons`."""
