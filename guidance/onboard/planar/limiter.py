"""The load limiter: behind the law, it turns the capsule away from full drag when the air is too thick."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import absolute, clamp, cubic, larger, smaller, sqrt, where
from guidance.model.planar.equations import Aerodynamics

_ARC_COSINE = (1.5707288, -0.2121144, 0.0742610, -0.0187293)  # Abramowitz and Stegun 4.4.45; error 7e-5
_CALM_SHARE, _RIDING_SHARE = 0.8, 0.9  # of the limit: the smoothing comes in between these loads


class LimiterTuning(NamedTuple):
    share: float  # of the load limit, at which it acts
    smoothing_s: float  # the time constant of the command near the limit


@formula
def smoothed(
    smoothing_s: float, load_share: Real, last_rad: Real, wanted_rad: Real, interval_s: Real
) -> Real:
    """The wanted control, approached gradually while the load is near its limit.

    The law's gains are high there, and through the predictor a sudden change would ring for many cycles.
    """
    lag_s = smoothing_s * clamp((load_share - _CALM_SHARE) * (1.0 / (_RIDING_SHARE - _CALM_SHARE)), 0.0, 1.0)
    return wanted_rad + (last_rad - wanted_rad) * lag_s / (lag_s + interval_s)


@formula
def limited(aero: Aerodynamics, limit_m_s2: float, pressure: Real, control_rad: Real) -> Real:
    """The control, or the least turn towards upward lift that keeps the load at its limit.

    `pressure` is rho v^2 as expected at the end of the interval. The cosine is the root of Scharmack and
    Ward (2.73); the turn stops at full lift, beyond which the capsule would sink into thicker air.
    """
    allowed = limit_m_s2 / pressure
    a = aero.drag_amplitude * aero.drag_amplitude - aero.lift_amplitude * aero.lift_amplitude
    b = aero.drag_mean * aero.drag_amplitude
    spare = allowed * allowed - (aero.drag_mean * aero.drag_mean + aero.lift_amplitude * aero.lift_amplitude)
    cosine = larger(smaller(spare / (b + sqrt(larger(b * b + a * spare, 0.0))), 1.0), 0.0)
    least_rad = sqrt(1.0 - cosine) * cubic(*_ARC_COSINE, cosine)
    upward = 1.0 if aero.lift_amplitude > 0.0 else -1.0
    return where(absolute(control_rad) < least_rad, upward * least_rad, control_rad)
