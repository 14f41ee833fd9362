"""Three models of a turning glide in Chapman's u, each with its exact optimal law: Busemann, Vinh and Culp.

The position is (longitude, latitude, heading), and the rates are per unit of u lost.
"""

import math
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from scipy.optimize import brentq

from guidance.arrays import Real
from guidance.model.chapman import Chapman, ChapmanState, Polar
from guidance.optimal.direct.statement import Variable

_SLACK = 1e-9  # leaves the optimiser an interior at the very end, where all the lift holds the altitude


@dataclass(frozen=True)
class EquilibriumGlide:
    """Lift balances weight less centrifugal force (Busemann, Vinh and Culp 4.20), at the best lift-to-drag
    ratio.

    The control is the bank. Fave's equations (4.22) take the latitude as small; `is_spherical` restores the
    terms that they leave out.
    """

    lift_to_drag: float
    is_spherical: bool

    control = Variable(lower=0.0, upper=math.pi / 2, guess=0.7, scale=1.0)

    def rates(self, maths: ModuleType, u: Real, position: Any, bank: Real) -> tuple[Real, Real, Real]:
        _, latitude, heading = position
        arc = self.lift_to_drag * maths.cos(bank) / (2 * (1 - u))
        turn = self.lift_to_drag * maths.sin(bank) / (2 * u)
        east = arc * maths.cos(heading)
        if self.is_spherical:
            east, turn = east / maths.cos(latitude), turn - east * maths.tan(latitude)
        return east, arc * maths.sin(heading), turn

    def law(self, u: float, forward: float, turn: float) -> float:
        """Fave's (Busemann, Vinh and Culp 4.25), from the worth of flying on and of turning left."""
        return math.atan2((1 - u) * turn, u * max(forward, 0.0))

    def constraints(self, u: Real, bank: Real) -> dict[str, Real]:
        return {}

    def lift_and_bank(self, u: float, bank: float) -> tuple[float, float]:
        return 1.0, bank


@dataclass(frozen=True)
class LevelGlide:
    """Constant altitude, w = k Z (Busemann, Vinh and Culp 4.29 to 4.31). The control is the sideways
    lift, lambda sin(bank)."""

    lift_to_drag: float
    polar: Polar
    most_lift: float
    w: float

    is_spherical = True
    control = Variable(lower=0.0, guess=0.5, scale=1.0)

    @property
    def least_u(self) -> float:
        """Busemann, Vinh and Culp (4.32): any slower, and the most lift no longer holds the altitude."""
        return 1 / (1 + self.w * self.most_lift)

    def rates(self, maths: ModuleType, u: Real, position: Any, left: Real) -> tuple[Real, Real, Real]:
        up = self._lift_up(u)
        state = ChapmanState(math.log(self.w), u, 0.0, *position)  # in level flight only k Z counts, so k = 1
        drag = self.polar.drag_of_square(up**2 + left**2)
        rates = Chapman(1.0, self.lift_to_drag).rates(maths, state, up, left, drag)
        return -rates.longitude / rates.u, -rates.latitude / rates.u, -rates.heading / rates.u

    def law(self, u: float, forward: float, turn: float) -> float:
        """Busemann, Vinh and Culp's (4.35), which is printed upside down, times w u^2 lambda sin(bank)."""
        up = self._lift_up(u)

        def miss(left: float) -> float:
            lift = math.hypot(up, left)
            return (
                abs(turn) * self.w * (lift * self.polar.drag(lift) / self.polar.slope(lift) - left**2)
                - forward * left
            )

        most = math.sqrt(max(self.most_lift**2 - up**2, 0.0))
        return math.copysign(most if miss(most) >= 0 else brentq(miss, 0.0, most, xtol=1e-13), turn)

    def constraints(self, u: Real, left: Real) -> dict[str, Real]:
        return {"lift": self._lift_up(u) ** 2 + left**2 <= self.most_lift**2 + _SLACK}

    def lift_and_bank(self, u: float, left: float) -> tuple[float, float]:
        return math.hypot(self._lift_up(u), left), math.atan2(left, self._lift_up(u))

    def _lift_up(self, u: Real) -> Real:
        return (1 - u) / (self.w * u)
