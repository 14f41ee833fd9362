"""The planar state, and the arithmetic that integrators do on it."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import sincos
from guidance.compiled.jit import formula
from guidance.model.forces import Forces
from guidance.model.planar.equations import state_rates
from guidance.model.planar.problem import Planet
from guidance.model.stepping import runge_kutta_mean


class State(NamedTuple):
    """In m/s, rad, m and m; or, as a rate, each of those per second."""

    speed: Real
    angle: Real
    altitude: Real
    range: Real


@formula
def rates_under(planet: Planet, state: State, forces: Forces) -> State:
    return rates_along(planet, state, sincos(state.angle), forces)


@formula
def rates_along(planet: Planet, state: State, direction: tuple[Real, Real], forces: Forces) -> State:
    """`direction` is the sine and the cosine of the state's angle."""
    speed, angle, altitude, distance = state_rates(
        planet, state.speed, direction[0], direction[1], state.altitude, forces.lift, forces.drag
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
def runge_kutta_rates(first: State, second: State, third: State, fourth: State) -> State:
    return State(
        runge_kutta_mean(first.speed, second.speed, third.speed, fourth.speed),
        runge_kutta_mean(first.angle, second.angle, third.angle, fourth.angle),
        runge_kutta_mean(first.altitude, second.altitude, third.altitude, fourth.altitude),
        runge_kutta_mean(first.range, second.range, third.range, fourth.range),
    )
