"""The planar state, and the arithmetic that integrators do on it."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import sincos
from guidance.compiled.jit import formula
from guidance.model.planar import state_rates
from guidance.model.problem import Planet


class State(NamedTuple):
    """In m/s, rad, m and m; or, as a rate, each of those per second."""

    speed: Real
    angle: Real
    altitude: Real
    range: Real


class Forces(NamedTuple):
    """Aerodynamic acceleration in m/s^2, across and against the velocity."""

    lift: Real
    drag: Real


@formula
def rates_under(planet: Planet, state: State, forces: Forces) -> State:
    sin_angle, cos_angle = sincos(state.angle)
    speed, angle, altitude, distance = state_rates(
        planet, state.speed, sin_angle, cos_angle, state.altitude, forces.lift, forces.drag
    )
    return State(speed, angle, altitude, distance)


@formula
def advanced(state: State, rates: State, duration_s: Real) -> State:
    return State(
        state.speed + duration_s * rates.speed,
        state.angle + duration_s * rates.angle,
        state.altitude + duration_s * rates.altitude,
        state.range + duration_s * rates.range,
    )


@formula
def runge_kutta_mean(first: Real, second: Real, third: Real, fourth: Real) -> Real:
    """The classical weighting of four stages."""
    return (first + fourth + 2.0 * (second + third)) * (1.0 / 6.0)


@formula
def runge_kutta_rates(first: State, second: State, third: State, fourth: State) -> State:
    return State(
        runge_kutta_mean(first.speed, second.speed, third.speed, fourth.speed),
        runge_kutta_mean(first.angle, second.angle, third.angle, fourth.angle),
        runge_kutta_mean(first.altitude, second.altitude, third.altitude, fourth.altitude),
        runge_kutta_mean(first.range, second.range, third.range, fourth.range),
    )


@formula
def midpoint(start: Real, mean: Real, end: Real) -> Real:
    """The middle value of the parabola with these ends and this mean."""
    return 1.5 * mean - 0.25 * (start + end)


@formula
def hermite(
    start: Real, start_rate: Real, end: Real, end_rate: Real, duration_s: Real, fraction: Real
) -> Real:
    """The cubic with these values and rates at its ends, at a fraction of the way."""
    rise, rest = end - start, 1.0 - fraction
    bend = rest * (duration_s * start_rate - rise) - fraction * (duration_s * end_rate - rise)
    return start + fraction * (rise + rest * bend)
