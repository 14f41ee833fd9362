"""The load limiter: behind the law, it turns the capsule away from full drag when the air is too thick."""

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import absolute, cubic, larger, smaller, sqrt, where
from guidance.model.planar.equations import Aerodynamics

_ARC_COSINE = (1.5707288, -0.2121144, 0.0742610, -0.0187293)  # Abramowitz and Stegun 4.4.45; error 7e-5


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
