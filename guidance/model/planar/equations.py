"""Planar point-mass entry, written once for the simulator, the navigator and both optimisers.

The functions are plain arithmetic: callers bring sines, cosines and exponentials of their own kind, so
the same lines run on floats, arrays, SIMD lanes, and SymPy and CasADi expressions. Equation numbers are
those of Scharmack and Ward (1966).
"""

import math
from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.model.planar.problem import Heating, Planet, Vehicle


class Aerodynamics(NamedTuple):
    """Each coefficient of `Vehicle` times S / 2m, in m^2/kg."""

    drag_mean: Real
    drag_amplitude: Real
    lift_amplitude: Real

    @classmethod
    def of(cls, vehicle: Vehicle) -> "Aerodynamics":
        factor = 0.5 * vehicle.reference_area_m2 / vehicle.mass_kg
        return cls(
            factor * vehicle.drag_mean, factor * vehicle.drag_amplitude, factor * vehicle.lift_amplitude
        )


class HeatModel(NamedTuple):
    """`Heating` for one nose: rate = convective v^3 sqrt(rho) + radiative rho^a v^b, in SI."""

    convective: Real
    radiative: Real
    density_exponent: Real
    speed_exponent: Real

    @classmethod
    def of(cls, heating: Heating, vehicle: Vehicle) -> "HeatModel":
        reference = (
            heating.reference_density_kg_m3**heating.density_exponent
            * heating.reference_speed_m_s**heating.speed_exponent
        )
        return cls(
            heating.convective_coefficient / math.sqrt(vehicle.nose_radius_m),
            heating.radiative_coefficient_w_m3 * vehicle.nose_radius_m / reference,
            float(heating.density_exponent),
            float(heating.speed_exponent),
        )


@formula
def lift_and_drag(
    aero: Aerodynamics, density_kg_m3: Real, speed_m_s: Real, sin_control: Real, cos_control: Real
) -> tuple[Real, Real]:
    """Aerodynamic accelerations in m/s^2 (Scharmack and Ward 4.1)."""
    pressure = density_kg_m3 * speed_m_s * speed_m_s
    lift = pressure * aero.lift_amplitude * sin_control
    drag = pressure * (aero.drag_mean + aero.drag_amplitude * cos_control)
    return lift, drag


@formula
def state_rates(
    planet: Planet,
    speed_m_s: Real,
    sin_angle: Real,
    cos_angle: Real,
    altitude_m: Real,
    lift_m_s2: Real,
    drag_m_s2: Real,
) -> tuple[Real, Real, Real, Real]:
    """Time derivatives of speed, flight-path angle, altitude and range (Scharmack and Ward 2.6)."""
    curvature = 1.0 / (planet.radius_m + altitude_m)
    shrink = planet.radius_m * curvature
    gravity = planet.surface_gravity_m_s2 * shrink * shrink
    level_speed = speed_m_s * cos_angle
    speeding = -drag_m_s2 - gravity * sin_angle
    turning = (lift_m_s2 - gravity * cos_angle) / speed_m_s + level_speed * curvature
    climbing, ranging = speed_m_s * sin_angle, level_speed * shrink
    return speeding, turning, climbing, ranging


@formula
def radiative_exponent(heat: HeatModel, log_density: Real, log_speed: Real) -> Real:
    """ln(rho^a v^b); its exponential goes to `heat_rate`."""
    return heat.density_exponent * log_density + heat.speed_exponent * log_speed


@formula
def heat_rate(heat: HeatModel, speed_m_s: Real, root_density: Real, radiative_factor: Real) -> Real:
    """Convective plus radiative heating in W/m^2 (Scharmack and Ward 2.2 to 2.4)."""
    convective = heat.convective * speed_m_s * speed_m_s * speed_m_s * root_density
    return convective + heat.radiative * radiative_factor
