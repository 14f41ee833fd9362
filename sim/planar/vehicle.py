"""The true vehicle: its air, its actuator and one Runge-Kutta step of its motion and heating."""

from typing import NamedTuple, TypeAlias

from guidance.arrays import Real
from guidance.compiled.elementary import EXP_LIMIT, exp, log, log_beside, sincos, sincos_beside
from guidance.compiled.jit import formula
from guidance.compiled.lanes import larger, smaller
from guidance.compiled.precision import double, single
from guidance.model.air import Air
from guidance.model.forces import Forces
from guidance.model.planar.equations import (
    Aerodynamics,
    HeatModel,
    heat_rate,
    lift_and_drag,
    radiative_exponent,
)
from guidance.model.planar.problem import Planet
from guidance.model.planar.state import State, advanced, rates_along, runge_kutta_rates
from guidance.model.stepping import hermite_midway, runge_kutta_mean
from sim.air import CaseAir, Density, density_beside, noise_cell, true_density

SinCos: TypeAlias = tuple[Real, Real]


class World(NamedTuple):
    """The truth that all cases share."""

    planet: Planet
    air: Air
    heat: HeatModel


class Capsule(NamedTuple):
    """The truth of each lane's own case."""

    aero: Aerodynamics
    air: CaseAir
    lag_s: Real
    rate_limit_rad_s: Real


class Instant(NamedTuple):
    """What follows from a state and a control."""

    direction: SinCos  # of the flight-path angle
    rates: State
    forces: Forces
    heat_rate_w_m2: Real


class Means(NamedTuple):
    """Over a step."""

    forces: Forces
    heat_rate_w_m2: Real


@formula
def _heating(world: World, speed_m_s: Real, log_speed: Real, density: Density) -> Real:
    radiative = exp(radiative_exponent(world.heat, density.log, log_speed))
    return heat_rate(world.heat, speed_m_s, density.root, radiative)


@formula
def _instant(
    world: World, capsule: Capsule, state: State, direction: SinCos, density: Density, control: SinCos
) -> Instant:
    """The compiler drops the heating where a caller does not use it."""
    lift, drag = lift_and_drag(capsule.aero, density.root * density.root, state.speed, *control)
    forces, heating = Forces(lift, drag), _heating(world, state.speed, log(state.speed), density)
    return Instant(direction, rates_along(world.planet, state, direction, forces), forces, heating)


@formula
def evaluate(world: World, capsule: Capsule, state: State, control: SinCos) -> Instant:
    density = true_density(world.air, capsule.air, noise_cell(capsule.air, state.altitude), state.altitude)
    return _instant(world, capsule, state, sincos(state.angle), density, control)


@formula
def step(
    world: World, capsule: Capsule, state: State, first: Instant, controls: tuple[Real, Real], step_s: Real
) -> tuple[State, Means, Instant]:
    """Returns the state reached, the means over the step, and the instant at its end.

    `controls` are those at the middle and the end; the one at the start is already in `first`.
    """
    middle, end, half_s = sincos(double(controls[0])), sincos(double(controls[1])), 0.5 * step_s
    air, own = world.air, capsule.air

    def stage(rates: State, duration_s: Real, density: Density, control: SinCos) -> Instant:
        direction = sincos_beside(first.direction, duration_s * rates.angle)
        return _instant(world, capsule, advanced(state, rates, duration_s), direction, density, control)

    altitude = state.altitude + half_s * first.rates.altitude
    noise = noise_cell(own, altitude)
    midway = true_density(air, own, noise, altitude)
    second = stage(first.rates, half_s, midway, middle)
    altitude = state.altitude + half_s * second.rates.altitude
    third = stage(second.rates, half_s, density_beside(midway, altitude), middle)
    at_end = true_density(air, own, noise, state.altitude + step_s * third.rates.altitude)
    fourth = stage(third.rates, step_s, at_end, end)
    reached = advanced(state, runge_kutta_rates(first.rates, second.rates, third.rates, fourth.rates), step_s)
    at_end = density_beside(at_end, reached.altitude)
    last = _instant(world, capsule, reached, sincos(reached.angle), at_end, end)
    forces = Forces(
        runge_kutta_mean(first.forces.lift, second.forces.lift, third.forces.lift, fourth.forces.lift),
        runge_kutta_mean(first.forces.drag, second.forces.drag, third.forces.drag, fourth.forces.drag),
    )
    # Heat feeds back into nothing, so Simpson's rule can integrate it with half the evaluations.
    speed = hermite_midway(state.speed, first.rates.speed, reached.speed, last.rates.speed, step_s)
    altitude = hermite_midway(
        state.altitude, first.rates.altitude, reached.altitude, last.rates.altitude, step_s
    )
    log_speed = log_beside(log(reached.speed), reached.speed, speed)
    heating = _heating(world, speed, log_speed, density_beside(midway, altitude))
    heating = runge_kutta_mean(first.heat_rate_w_m2, heating, heating, last.heat_rate_w_m2)
    return reached, Means(forces, heating), last


@formula
def lag_response(capsule: Capsule, duration_s: Real) -> tuple[Real, Real]:
    """The shares, after this time, of the tracking error and of the command's change not yet made up."""
    left = exp(-smaller(duration_s / capsule.lag_s, 0.1 * EXP_LIMIT))
    return single(left), single(capsule.lag_s / duration_s * (1.0 - left))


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
    most = single(capsule.rate_limit_rad_s * duration_s)
    return smaller(control + most, larger(control - most, lagging))  # in this order NaN is not hidden
