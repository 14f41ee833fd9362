"""The planar capsule's physics as CasADi expressions."""

from typing import NamedTuple

import casadi
import numpy as np

from guidance.arrays import Real
from guidance.model.atmosphere import Atmosphere
from guidance.model.planar import (
    Aerodynamics,
    HeatModel,
    heat_rate,
    lift_and_drag,
    radiative_exponent,
    state_rates,
)
from guidance.model.problem import STANDARD_GRAVITY_M_S2, EntryProblem

STATES = ("speed", "angle", "altitude", "range")


class Flight(NamedTuple):
    rates: dict[str, Real]
    heat_rate_w_m2: Real
    load_g: Real


def flight(
    problem: EntryProblem, speed: Real, angle: Real, altitude: Real, cos_control: Real, sin_control: Real
) -> Flight:
    """Rates, heating and load in SI, for symbols or for columns of numbers.

    A control inside the unit circle stands for fast switching between +u and -u. The load is then that of
    either side, not of their mean, so it is taken from the cosine alone.
    """
    aero, heat = Aerodynamics.of(problem.vehicle), HeatModel.of(problem.heating, problem.vehicle)
    log_density = _log_density(problem.atmosphere, altitude)
    full_lift, drag = lift_and_drag(aero, casadi.exp(log_density), speed, 1.0, cos_control)
    lift = full_lift * sin_control
    rates = state_rates(problem.planet, speed, casadi.sin(angle), casadi.cos(angle), altitude, lift, drag)
    radiative = casadi.exp(radiative_exponent(heat, log_density, casadi.log(speed)))
    return Flight(
        dict(zip(STATES, rates, strict=True)),
        heat_rate(heat, speed, casadi.exp(log_density / 2), radiative),
        casadi.sqrt(drag**2 + full_lift**2 * (1 - cos_control**2)) / STANDARD_GRAVITY_M_S2,
    )


def _log_density(atmosphere: Atmosphere, altitude_m: Real) -> Real:
    if not isinstance(altitude_m, casadi.SX):
        return casadi.DM(atmosphere.log_density(altitude_m))
    position, cells = (altitude_m - atmosphere.floor_m) / atmosphere.spacing_m, atmosphere.cells
    if len(cells) == 1:
        index, coefficients = 0, cells[0].tolist()
    else:
        index = casadi.floor(casadi.fmin(casadi.fmax(position, 0), len(cells) - 1))
        table = casadi.interpolant("cells", "linear", [np.arange(len(cells), dtype=float)], cells.ravel())
        coefficients = casadi.vertsplit(table(index))
    c0, c1, c2, c3 = coefficients
    t = position - index
    return c0 + t * (c1 + t * (c2 + t * c3))
