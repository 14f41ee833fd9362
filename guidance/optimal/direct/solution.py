"""What the direct solver returns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from guidance.arrays import Floats
from guidance.optimal.direct.curve import Curve
from guidance.runtime.errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class ControlSolution:
    """A local optimum of a `ControlProblem`. Arrays hold the values at the nodes, `time`."""

    cost: float
    duration: float
    parameters: dict[str, float]
    time: Floats = field(repr=False)
    states: dict[str, Floats] = field(repr=False)
    controls: dict[str, Floats] = field(repr=False)
    costates: dict[str, Floats] = field(repr=False)
    """d(cost to go) / d(state). They jump where a state constraint becomes active."""
    final_sensitivities: dict[str, float]
    """d(cost) / d(final value), for each state whose final value is fixed."""
    hamiltonian: Floats = field(repr=False)
    """Running cost plus costates times rates."""
    hamiltonian_error: float
    """Root mean square departure from dH/dt = partial H / partial t, relative to the size of H's terms."""
    error_estimate: float
    """Largest integration error within one segment, relative to each state's scale and to the cost's."""
    constraint_violation: float
    """Largest relative excess over a path constraint or bound, between the nodes too."""
    iterations: int
    """Of IPOPT, over all meshes."""
    _curve: Curve = field(repr=False)

    def at(self, time: ArrayLike) -> dict[str, Floats]:
        """The states and controls by name, at any time or array of times from 0 to `duration`."""
        fractions = np.asarray(time, dtype=float) / self.duration
        outside = fractions[~((fractions >= -1e-9) & (fractions <= 1 + 1e-9))]
        if outside.size:
            raise InputError(
                f"time {outside[0] * self.duration:g} is outside the path, 0 to {self.duration:g}"
            )
        points = self._curve.at(fractions.ravel())
        names = [*self.states, *self.controls]
        return {name: points[:, i].reshape(fractions.shape) for i, name in enumerate(names)}


def accuracy(solution: ControlSolution) -> dict[str, float]:
    """The solver's own checks, which close every summary."""
    return {
        "hamiltonian_error": solution.hamiltonian_error,
        "error_estimate": solution.error_estimate,
        "constraint_violation": solution.constraint_violation,
    }
