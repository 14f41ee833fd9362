"""Chapman's exact equations of entry, for any drag polar: Busemann, Vinh and Culp, section 2.

Z = rho S C_L* sqrt(r / beta) / 2m, u = V^2 cos^2(gamma) / (g r) and k^2 = beta r (2.8). Lift and drag are
lambda = C_L / C_L* and f = C_D / C_D*, where a star marks the best lift-to-drag ratio E.
The planet is at rest. The independent variable is the arc s, with ds = V cos(gamma) dt / r, because the
paper's Z is singular in level flight.
"""

from types import ModuleType
from typing import NamedTuple

from guidance.arrays import Real

_ROUNDING = 1e-16  # keeps the derivatives of |lambda|^n finite at zero


class ChapmanState(NamedTuple):
    """Angles are in radians, and as in `spatial`."""

    log_z: Real
    u: Real
    angle: Real
    longitude: Real = 0.0
    latitude: Real = 0.0
    heading: Real = 0.0


class Polar(NamedTuple):
    """f = (n - 1 + |lambda|^n) / n. The exponent n is 2 for the parabola (Busemann, Vinh and Culp 4.8) and
    3/2 for Newtonian flow."""

    exponent: float = 2.0

    def drag(self, lift: Real) -> Real:
        return self.drag_of_square(lift * lift)

    def drag_of_square(self, lift_squared: Real) -> Real:
        return (self.exponent - 1 + (lift_squared + _ROUNDING) ** (self.exponent / 2)) / self.exponent

    def slope(self, lift: Real) -> Real:
        """df / dlambda."""
        return lift * (lift * lift + _ROUNDING) ** (self.exponent / 2 - 1)

    def lift_at(self, slope: Real) -> Real:
        """The positive lift at which the polar has this slope."""
        return slope ** (1 / (self.exponent - 1))


class Chapman(NamedTuple):
    """`maths` below is the module with the functions for the numbers in use: math, numpy or casadi."""

    beta_r: float
    lift_to_drag: float
    has_gravity: bool = True
    """False leaves out gravity and the planet's curvature from the forces, as in Busemann, Vinh and Culp
    (4.1)."""

    def pressure(self, maths: ModuleType, state: ChapmanState) -> Real:
        """k Z, which the paper also calls w."""
        return self.beta_r**0.5 * maths.exp(state.log_z)

    def relief(self, maths: ModuleType, state: ChapmanState) -> Real:
        """G of Busemann, Vinh and Culp (2.20): centrifugal force less gravity, as a lift."""
        cos_angle = maths.cos(state.angle)
        return (
            float(self.has_gravity) * cos_angle * (1 - cos_angle**2 / state.u) / self.pressure(maths, state)
        )

    def rates(
        self, maths: ModuleType, state: ChapmanState, lift_up: Real, lift_left: Real, drag: Real
    ) -> ChapmanState:
        """Busemann, Vinh and Culp (2.19) times dZ/ds, for lambda cos(bank), lambda sin(bank) and the drag
        f of any polar."""
        cos_angle, tan_angle, gravity = (
            maths.cos(state.angle),
            maths.tan(state.angle),
            float(self.has_gravity),
        )
        force = self.pressure(maths, state) / cos_angle
        east = maths.cos(state.heading)
        return ChapmanState(
            -self.beta_r * tan_angle,
            -state.u * (2 * force * (drag / self.lift_to_drag + lift_up * tan_angle) + gravity * tan_angle),
            force * (lift_up + self.relief(maths, state)),
            east / maths.cos(state.latitude),
            maths.sin(state.heading),
            force * lift_left / cos_angle - east * maths.tan(state.latitude),
        )
