"""What every published problem returns."""

from dataclasses import dataclass, field

from guidance.arrays import Columns
from guidance.optimal.direct.solution import ControlSolution


@dataclass(frozen=True, eq=False)
class ProblemResult:
    """Names carry their units: SI, and degrees for angles."""

    summary: dict[str, float]
    history: Columns = field(repr=False)


def accuracy(solution: ControlSolution) -> dict[str, float]:
    """The solver's own checks, which close every summary."""
    return {
        "hamiltonian_error": solution.hamiltonian_error,
        "error_estimate": solution.error_estimate,
        "constraint_violation": solution.constraint_violation,
    }
