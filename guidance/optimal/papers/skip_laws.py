"""The analytical lift and bank laws of Busemann, Vinh and Culp, for any polar f(lambda).

Each law gives two numbers from the state and its constants (A1, A2, A3, A5):

    lateral:   f' sin(bank) = P
    vertical:  f - (lambda + G cos(bank)) f' = R

Both are linear in the constants.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from scipy.optimize import brentq

from guidance.model.chapman import Chapman, ChapmanState, Polar


class LawTerms(NamedTuple):
    lateral: float
    vertical: float
    relief: float
    """G, or zero for a law that ignores it."""


SkipLaw = Callable[[Chapman, ChapmanState, Sequence[float]], LawTerms]


def contensou(model: Chapman, state: ChapmanState, constants: Sequence[float]) -> LawTerms:
    """Busemann, Vinh and Culp (4.6): in a vertical plane, without gravity. For the parabola, lambda^2 = 1
    - A5 sin(gamma) (4.9)."""
    return LawTerms(0.0, constants[3] * math.sin(state.angle) / 2, 0.0)


def free_range(model: Chapman, state: ChapmanState, constants: Sequence[float]) -> LawTerms:
    """Busemann, Vinh and Culp (4.58) and (4.59), which take G as constant. In a vertical plane they are
    (4.17)."""
    _, _, a3, a5 = constants
    relief = model.relief(math, state)
    vertical = a5 * math.sin(state.angle) / 2 + model.lift_to_drag * relief * math.tan(state.angle)
    return LawTerms(a3 / (2 * math.cos(state.angle)), vertical, relief)


def general(model: Chapman, state: ChapmanState, constants: Sequence[float]) -> LawTerms:
    """Busemann, Vinh and Culp (5.4) and (5.14), for a given final position. They take G, and Z times the
    Hamiltonian, as constant."""
    forward, turn = position_costates(state.longitude, state.latitude, state.heading, constants[:3])
    relief, cos_angle = model.relief(math, state), math.cos(state.angle)
    travel = (constants[3] * math.sin(state.angle) + forward * cos_angle) / (2 * model.pressure(math, state))
    return LawTerms(
        turn / (2 * cos_angle), model.lift_to_drag * relief * math.tan(state.angle) + travel, relief
    )


def position_costates(
    longitude: float, latitude: float, heading: float, constants: Sequence[float]
) -> tuple[float, float]:
    """The worth of flying on and of turning left, from the exact integrals (Busemann, Vinh and Culp 5.2) on a
    sphere.

    The first is the right side of (4.35), and the bracket of (5.14); the second is p3.
    """
    a1, a2, a3 = constants
    north = a2 * math.cos(longitude) + a3 * math.sin(longitude)
    twist = a2 * math.sin(longitude) - a3 * math.cos(longitude)
    east = a1 * math.cos(latitude) + twist * math.sin(latitude)
    return east * math.cos(heading) + north * math.sin(heading), a1 * math.sin(latitude) - twist * math.cos(
        latitude
    )


def lift_of(terms: LawTerms, polar: Polar, most_lift: float) -> tuple[float, float]:
    """lambda cos(bank) and lambda sin(bank) that satisfy a law, scaled back to `most_lift` if need be.

    In y = f' cos(bank) the vertical equation is convex. Its upper root bends the path up and its lower root
    lets it fall; the paper does not say which to take. The upper one holds while the lift of best
    lift-to-drag ratio could carry the vehicle. Where there is no root, the nearest miss is taken.
    """

    def lifts(y: float) -> tuple[float, float]:
        slope = math.hypot(y, terms.lateral)
        ratio = polar.lift_at(slope) / slope if slope else 0.0
        return ratio * y, ratio * terms.lateral

    def miss(y: float) -> float:
        slope = math.hypot(y, terms.lateral)
        lift = polar.lift_at(slope)
        return lift * slope - polar.drag(lift) + terms.relief * y + terms.vertical

    def root(function: Callable[[float], float], start: float, side: float) -> float:
        while function(start + side) * function(start) > 0:
            side *= 4
        return float(brentq(function, start, start + side, xtol=1e-13))

    y = root(lambda y: lifts(y)[0] + terms.relief, 0.0, -math.copysign(1, terms.relief))
    if miss(y) < 0:
        y = root(miss, y, 1.0 if terms.relief > -1 else -1.0)
    up, left = lifts(y)
    shrink = most_lift / max(math.hypot(up, left), most_lift)
    return shrink * up, shrink * left
