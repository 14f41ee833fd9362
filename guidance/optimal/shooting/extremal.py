"""A solution of the necessary conditions on a mesh, and the field of optima around it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from guidance.arrays import Floats
from guidance.compiled.jit import kernel
from guidance.model.air import Air
from guidance.model.stepping import hermite
from guidance.optimal.shooting import canonical
from guidance.optimal.shooting.constants import RANGE, START
from guidance.optimal.shooting.continuation import Family, Linearisation, approach, follow
from guidance.optimal.shooting.newton_step import solve_costates
from guidance.optimal.shooting.propagate import HEAT_GAINED, TIME_GAINED, at_node
from guidance.runtime.errors import ComputationError


class ContinuationError(ComputationError):
    """Continuation stopped short. `reached` is the fraction of the way for which an optimum exists."""

    def __init__(self, reached: float) -> None:
        super().__init__(reached)
        self.reached = reached

    def __str__(self) -> str:
        return f"the family of optima ends {self.reached:.1%} of the way there"


@kernel("the control gradients")
def _field(linear: Linearisation, scales: Floats, costate_gains: Floats, control_gains: Floats) -> None:
    """Scharmack and Ward (2.56) and (2.57), by the three states and the two aerodynamic scales."""
    for node in range(len(control_gains)):
        rows = linear.conditions[node]
        for index, column in enumerate((0, 1, 2, 6, 7)):
            follows = solve_costates(rows, -rows[0, column], -rows[1, column], -rows[2, column])
            gain = at_node(linear.segments.terms, node, canonical.CONTROL_GRADIENT + column)
            for state in range(3):
                slope = follows[state] * scales[3 + state] / (scales[column] if column < 3 else 1.0)
                costate_gains[node, state, index] = slope
                gain += slope * at_node(linear.segments.terms, node, canonical.CONTROL_GRADIENT + 3 + state)
            control_gains[node, index] = gain


@dataclass(frozen=True, eq=False)
class Extremal:
    """`path` has a row for each node: speed, angle, altitude and their costates, in SI."""

    constants: Floats
    air: Air
    mesh: Floats  # fractions of the target range
    scales: Floats
    path: Floats
    linear: Linearisation

    @classmethod
    def near(cls, constants: Floats, air: Air, mesh: Floats, scales: Floats, guess: Floats) -> "Extremal":
        """The extremal that Newton's method reaches from a guess."""
        family, path = Family(constants, constants, air, air, mesh, scales), np.array(guess, order="C")
        if not approach(family, path):
            raise ComputationError("the shooting solver did not converge from its first guess")
        return cls._followed(family, path)

    @classmethod
    def _followed(cls, family: Family, path: Floats) -> "Extremal":
        reached, linear = follow(family, path)
        if reached < 1.0:
            raise ContinuationError(reached)
        return cls(family.constants_to, family.air_to, family.mesh, family.scales, path, linear)

    def continued(self, constants: Floats, air: Air | None = None, first_node: int = 0) -> "Extremal":
        """The extremal of another problem, which starts at `first_node` of this one."""
        origin = self.constants.copy()
        origin[START : START + 3] = self.path[first_node, :3]
        family = Family(origin, constants, self.air, air or self.air, self.mesh[first_node:], self.scales)
        return self._followed(family, self.path[first_node:].copy())

    def on_mesh(self, mesh: Floats) -> "Extremal":
        node = np.clip(np.searchsorted(self.mesh, mesh) - 1, 0, len(self.mesh) - 2)
        path, rates, width = self.path, self.rates * self.constants[RANGE], np.diff(self.mesh)[node, None]
        fraction = (mesh - self.mesh[node])[:, None] / width
        guess = hermite(path[node], rates[node], path[node + 1], rates[node + 1], width, fraction)
        return self.near(self.constants, self.air, mesh, self.scales, guess)

    def subdivided(self, parts: int) -> "Extremal":
        """With every segment cut into equal parts."""
        nodes = np.arange(len(self.mesh))
        return self.on_mesh(np.interp(np.arange(parts * nodes[-1] + 1) / parts, nodes, self.mesh))

    def _rows(self, results: Floats, first: int, count: int = 1) -> Floats:
        return results[:, first : first + count].transpose(0, 2, 1).reshape(-1, count)[: len(self.mesh)]

    def _accumulated(self, row: int) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self._rows(self.linear.segments.ends, row)[:-1, 0])])

    @property
    def range_m(self) -> Floats:
        return self.mesh * self.constants[RANGE]

    @property
    def time_s(self) -> Floats:
        return self._accumulated(TIME_GAINED)

    @property
    def heat_j_m2(self) -> Floats:
        return self._accumulated(HEAT_GAINED)

    @property
    def sharpness(self) -> Floats:
        """d2H/du2: a control error e held over a range dz costs sharpness e^2 dz / 2 of heat."""
        return self._rows(self.linear.segments.terms, canonical.SHARPNESS)[:, 0]

    @property
    def rates(self) -> Floats:
        """d(path)/d(range)."""
        return self._rows(self.linear.segments.terms, canonical.RATES, 6)

    @property
    def jacobian(self) -> Floats:
        """d(rates)/d(path), 6 x 6 at each node."""
        return self._rows(self.linear.segments.terms, canonical.JACOBIAN, 48).reshape(-1, 6, 8)[:, :, :6]

    @cached_property
    def control_rad(self) -> Floats:
        """Continuous along the path, starting between -pi and pi."""
        sine, cosine = self._rows(self.linear.segments.terms, canonical.SIN_CONTROL, 2).T
        angle = np.arctan2(sine, cosine)
        turns = np.rint(np.diff(angle) / math.tau).cumsum()  # np.unwrap, at a fifth of the cost
        angle[1:] -= math.tau * turns
        return angle

    @cached_property
    def _gains(self) -> tuple[Floats, Floats]:
        gains = np.empty((len(self.mesh), 3, 5)), np.empty((len(self.mesh), 5))
        _field(self.linear, self.scales, *gains)
        return gains

    @property
    def costate_gradient(self) -> Floats:
        """dp/dx, 3 x 3 at each node. It is unbounded at an exact target."""
        return self._gains[0][:, :, :3]

    @property
    def control_gradient(self) -> Floats:
        """The optimal feedback's slope by speed, angle, altitude, ln(drag scale) and ln(L/D scale)."""
        return self._gains[1]

    @property
    def control_per_range(self) -> Floats:
        """The optimal feedback's slope by range, the state held still."""
        rates = self.rates
        along_path = (self._rows(self.linear.segments.terms, canonical.CONTROL_GRADIENT, 6) * rates).sum(
            axis=1
        )
        return along_path - (self.control_gradient[:, :3] * rates[:, :3]).sum(axis=1)
