"""The true vehicle: its air, its actuator and one Runge-Kutta step of its motion and heating."""

from typing import NamedTuple, TypeAlias

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import EXP_LIMIT, exp, log, sincos
from guidance.compiled.gather import gather_four
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, cubic, floor, larger, smaller
from guidance.model.air import Air, log_density
from guidance.model.planar import Aerodynamics, HeatModel, heat_rate, lift_and_drag, radiative_exponent
from guidance.model.problem import Planet
from guidance.model.state import (
    Forces,
    State,
    advanced,
    hermite,
    rates_under,
    runge_kutta_mean,
    runge_kutta_rates,
)
from sim.cases import NOISE_POINTS, NOISE_SPACING_M

SinCos: TypeAlias = tuple[Real, Real]


class World(NamedTuple):
    """The truth that all cases share."""

    planet: Planet
    air: Air
    heat: HeatModel


class Capsule(NamedTuple):
    """The truth of each lane's own case."""

    aero: Aerodynamics
    log_density_scale: Real
    altitude_factor: Real  # 1 / scale_height_scale
    noise: Floats  # the control points of all cases
    noise_start: Real  # where this case's begin
    lag_s: Real
    rate_limit_rad_s: Real


class Instant(NamedTuple):
    """What follows from a state and a control."""

    rates: State
    forces: Forces
    heat_rate_w_m2: Real


class NoiseCell(NamedTuple):
    """One cubic of the density noise. It serves a whole step: the next cell's differs only in the cube."""

    floor: Real
    powers: tuple[Real, Real, Real, Real]


@formula
def _noise_position(altitude_m: Real) -> Real:
    return clamp(altitude_m * (1.0 / NOISE_SPACING_M), 0.0, NOISE_POINTS - 3.0 - 1e-9)


@formula
def _noise_cell(capsule: Capsule, altitude_m: Real) -> NoiseCell:
    """From the B-spline that sim.cases describes."""
    cell = floor(_noise_position(altitude_m))
    a, b, c, d = gather_four(capsule.noise, capsule.noise_start + cell)
    bend = a + c - 2.0 * b
    level = b + bend * (1.0 / 6.0) + capsule.log_density_scale
    return NoiseCell(cell, (level, 0.5 * (c - a), 0.5 * bend, (d - a) * (1.0 / 6.0) + 0.5 * (b - c)))


@formula
def _air(world: World, capsule: Capsule, noise: NoiseCell, altitude_m: Real) -> tuple[Real, Real]:
    """ln(density), and the root of the density."""
    log_rho = log_density(world.air, altitude_m * capsule.altitude_factor)
    log_rho += cubic(*noise.powers, _noise_position(altitude_m) - noise.floor)
    return log_rho, exp(0.5 * log_rho)


@formula
def _heating(world: World, speed_m_s: Real, log_rho: Real, root_density: Real) -> Real:
    radiative = exp(radiative_exponent(world.heat, log_rho, log(speed_m_s)))
    return heat_rate(world.heat, speed_m_s, root_density, radiative)


@formula
def _instant(world: World, capsule: Capsule, noise: NoiseCell, state: State, control: SinCos) -> Instant:
    """The compiler drops the heating where a caller does not use it."""
    log_rho, root_density = _air(world, capsule, noise, state.altitude)
    lift, drag = lift_and_drag(capsule.aero, root_density * root_density, state.speed, *control)
    forces, heating = Forces(lift, drag), _heating(world, state.speed, log_rho, root_density)
    return Instant(rates_under(world.planet, state, forces), forces, heating)


@formula
def evaluate(world: World, capsule: Capsule, state: State, control: SinCos) -> Instant:
    return _instant(world, capsule, _noise_cell(capsule, state.altitude), state, control)


@formula
def step(
    world: World, capsule: Capsule, state: State, first: Instant, controls: tuple[Real, Real], step_s: Real
) -> tuple[State, Instant, Instant]:
    """Returns the state reached, the means over the step, and the instant at its end.

    `controls` are those at the middle and the end; the one at the start is already in `first`.
    """
    middle, end, half_s = sincos(controls[0]), sincos(controls[1]), 0.5 * step_s
    noise = _noise_cell(capsule, state.altitude + half_s * first.rates.altitude)
    second = _instant(world, capsule, noise, advanced(state, first.rates, half_s), middle)
    third = _instant(world, capsule, noise, advanced(state, second.rates, half_s), middle)
    fourth = _instant(world, capsule, noise, advanced(state, third.rates, step_s), end)
    rates = runge_kutta_rates(first.rates, second.rates, third.rates, fourth.rates)
    forces = Forces(
        runge_kutta_mean(first.forces.lift, second.forces.lift, third.forces.lift, fourth.forces.lift),
        runge_kutta_mean(first.forces.drag, second.forces.drag, third.forces.drag, fourth.forces.drag),
    )
    reached = advanced(state, rates, step_s)
    last = _instant(world, capsule, noise, reached, end)
    # Heat feeds back into nothing, so Simpson's rule can integrate it with half the evaluations.
    speed = hermite(state.speed, first.rates.speed, reached.speed, last.rates.speed, step_s, 0.5)
    altitude = hermite(
        state.altitude, first.rates.altitude, reached.altitude, last.rates.altitude, step_s, 0.5
    )
    midway = _heating(world, speed, *_air(world, capsule, noise, altitude))
    heating = runge_kutta_mean(first.heat_rate_w_m2, midway, midway, last.heat_rate_w_m2)
    return reached, Instant(rates, forces, heating), last


@formula
def lag_response(capsule: Capsule, duration_s: Real) -> tuple[Real, Real]:
    """The shares, after this time, of the tracking error and of the command's change not yet made up."""
    left = exp(-smaller(duration_s / capsule.lag_s, 0.1 * EXP_LIMIT))
    return left, capsule.lag_s / duration_s * (1.0 - left)


@formula
def actuate(
    capsule: Capsule,
    response: tuple[Real, Real],
    control: Real,
    command: Real,
    next_command: Real,
    duration_s: Real,
) -> Real:
    """A first-order lag, exact for a command that changes evenly, followed by a rate limit."""
    lagging = next_command + response[0] * (control - command) - response[1] * (next_command - command)
    most = capsule.rate_limit_rad_s * duration_s
    return smaller(control + most, larger(control - most, lagging))  # in this order NaN is not hidden
