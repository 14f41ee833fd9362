"""exp, log, sine, cosine and the arc tangent: libm on a float, branch-free series on lanes.

On lanes the error is under 1e-10 (relative for exp, absolute for the circular functions, whichever is larger
for log) over the domains below. Outside them the result is NaN, which ends that lane's flight with a status.
In single precision the series are shorter, and the error is a few roundings of the argument or the result.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import absolute, clamp, fill, larger, on_lanes, reinterpret, sqrt, where

EXP_LIMIT = 700.0  # |x| at most this
ANGLE_LIMIT_RAD = 1e4  # |x| at most this
LOG_DOMAIN = (1e-300, 1e300)
SINGLE_EXP_LIMIT = 80.0  # x at most this; a result never falls below that of its negative
SINGLE_LOG_DOMAIN = (1e-37, 1e37)
_LARGEST_TURN_RAD = 1.0


def _economised(taylor: list[float], domain: tuple[float, float], terms: int) -> tuple[float, ...]:
    """A Taylor series cut short in the Chebyshev basis, which is nearly the best polynomial of its length."""
    cut = Polynomial(taylor).convert(domain, Chebyshev).truncate(terms)
    return tuple(map(float, cut.convert(kind=Polynomial).coef))


class _Format(NamedTuple):
    """What the functions need to know of a precision. The terms are those of each series."""

    real: Any
    word: Any
    exp_limit: float
    log_domain: tuple[float, float]
    exp_terms: int
    log_terms: int
    sine_terms: int
    cosine_terms: int
    arc_tangent_terms: int

    @property
    def mantissa_bits(self) -> int:
        return int(np.finfo(self.real).nmant)

    @property
    def rounder(self) -> float:
        """Adding it rounds to a whole number, and leaves that number in the low bits."""
        return 1.5 * 2.0**self.mantissa_bits

    def bits_of(self, value: float) -> Any:
        return self.real(value).view(self.word)


_DOUBLE = _Format(np.float64, np.uint64, EXP_LIMIT, LOG_DOMAIN, 8, 5, 6, 7, 7)
_SINGLE = _Format(np.float32, np.uint32, SINGLE_EXP_LIMIT, SINGLE_LOG_DOMAIN, 7, 4, 5, 6, 5)


@formula
def series(coefficients: tuple[float, ...], x: Real) -> Real:
    """A polynomial, by rising power."""
    value = coefficients[-1] * x
    for k in range(len(coefficients) - 2, 0, -1):
        value = (value + coefficients[k]) * x
    return value + coefficients[0]


def _exp_in(own: _Format) -> Callable[[Real], Real]:
    terms = _economised([1 / math.factorial(k) for k in range(14)], (-0.347, 0.347), own.exp_terms)
    rounder, shift, limit, has_floor = own.rounder, own.word(own.mantissa_bits), own.exp_limit, own is _SINGLE

    def exp_lanes(x: Real) -> Real:
        if has_floor:
            x = larger(-limit, x)  # in this order NaN is not hidden
        shifted = x * (1.0 / math.log(2.0)) + rounder
        rest = x - (shifted - rounder) * math.log(2.0)
        value = reinterpret(reinterpret(series(terms, rest)) + (reinterpret(shifted) << shift))
        return where(absolute(x) <= limit, value, math.nan)

    return exp_lanes


def _log_in(own: _Format) -> Callable[[Real], Real]:
    terms = _economised([2 / (2 * k + 1) for k in range(10)], (0, 0.0295), own.log_terms)
    one, root_half, rounder = own.bits_of(1.0), own.bits_of(math.sqrt(0.5)), own.bits_of(own.rounder)
    shift, offset = own.word(own.mantissa_bits), own.rounder + np.finfo(own.real).maxexp - 1.0
    lowest, highest = own.log_domain

    def log_lanes(x: Real) -> Real:
        # x = 2^exponent * mantissa, with the mantissa between sqrt(1/2) and sqrt(2).
        biased = (reinterpret(x) + (one - root_half)) >> shift
        mantissa = reinterpret(reinterpret(x) + one - (biased << shift))
        exponent = reinterpret(biased | rounder) - offset
        ratio = (mantissa - 1.0) / (mantissa + 1.0)
        value = exponent * math.log(2.0) + ratio * series(terms, ratio * ratio)
        return where((x >= lowest) & (x <= highest), value, math.nan)

    return log_lanes


def _sincos_in(own: _Format) -> Callable[[Real], tuple[Real, Real]]:
    sine = _economised([(-1) ** k / math.factorial(2 * k + 1) for k in range(12)], (0, 2.468), own.sine_terms)
    cosine = _economised([(-1) ** k / math.factorial(2 * k) for k in range(12)], (0, 2.468), own.cosine_terms)
    rounder, sign_bit = own.rounder, own.word(np.finfo(own.real).bits - 1)

    def sincos_lanes(x: Real) -> tuple[Real, Real]:
        shifted = x * (1.0 / math.pi) + rounder
        rest = where(absolute(x) <= ANGLE_LIMIT_RAD, x - (shifted - rounder) * math.pi, math.nan)
        sign, square = reinterpret(shifted) << sign_bit, rest * rest
        return (
            reinterpret(reinterpret(rest * series(sine, square)) ^ sign),
            reinterpret(reinterpret(series(cosine, square)) ^ sign),
        )

    return sincos_lanes


def _arctan2_in(own: _Format) -> Callable[[Real, Real], Real]:
    terms = _economised([(-1) ** k / (2 * k + 1) for k in range(16)], (0, 0.1716), own.arc_tangent_terms)
    tiny = own.log_domain[0]

    def arctan2_lanes(y: Real, x: Real) -> Real:
        tangent = y / (sqrt(x * x + y * y) + absolute(x) + tiny)  # of half the angle from the nearer x axis
        tangent = tangent / (1.0 + sqrt(1.0 + tangent * tangent))
        angle = 4.0 * tangent * series(terms, tangent * tangent)
        return where(x < 0.0, where(y < 0.0, fill(y, -math.pi), math.pi) - angle, angle)

    return arctan2_lanes


@on_lanes(_arctan2_in(_DOUBLE), _arctan2_in(_SINGLE))
def arctan2(y: Real, x: Real) -> Real:
    return np.arctan2(y, x)


@on_lanes(_exp_in(_DOUBLE), _exp_in(_SINGLE))
def exp(x: Real) -> Real:
    return np.exp(x)


@on_lanes(_log_in(_DOUBLE), _log_in(_SINGLE))
def log(x: Real) -> Real:
    return np.log(x)


@on_lanes(_sincos_in(_DOUBLE), _sincos_in(_SINGLE))
def sincos(x: Real) -> tuple[Real, Real]:
    return np.sin(x), np.cos(x)


@formula
def sincos_beside(known: tuple[Real, Real], turn_rad: Real) -> tuple[Real, Real]:
    """The sine and cosine of an angle a little beyond one whose own are known, as in an integrator's stage.

    The error is about a 720th of the turn's sixth power. A turn of radians means nothing, but stays finite.
    """
    turn_rad = clamp(turn_rad, -_LARGEST_TURN_RAD, _LARGEST_TURN_RAD)
    square = turn_rad * turn_rad
    sine = turn_rad + turn_rad * square * (square * (1.0 / 120.0) - 1.0 / 6.0)
    versine = square * (0.5 - square * (1.0 / 24.0))
    sine_beside = known[0] - known[0] * versine + known[1] * sine
    cosine_beside = known[1] - known[1] * versine - known[0] * sine
    return sine_beside, cosine_beside


@formula
def exp_beside(known: Real, change: Real) -> Real:
    """Likewise for the exponential. The error is about a 24th of the change's fourth power."""
    return known + known * change * (1.0 + change * (0.5 + change * (1.0 / 6.0)))


@formula
def log_beside(known: Real, near: Real, x: Real) -> Real:
    """ln(x) from ln(near). The error is about an 80th of the fifth power of their relative difference."""
    ratio = (x - near) / (x + near)
    return known + ratio * (2.0 + ratio * ratio * (2.0 / 3.0))
