"""Dead reckoning from the accelerometers (Scharmack and Ward 4.2)."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import sincos_beside
from guidance.compiled.jit import formula
from guidance.model.forces import Forces
from guidance.model.planar.problem import Planet
from guidance.model.planar.state import State, advanced, rates_along, runge_kutta_rates
from guidance.model.stepping import midpoint, summed


class Reading(NamedTuple):
    """What integrating accelerometers deliver once a cycle."""

    mean: Forces  # the velocity gained since the last reading, over the time
    latest: Forces


class Departure(NamedTuple):
    """The navigator's state at the start of an interval."""

    state: State
    direction: tuple[Real, Real]  # the sine and the cosine of its angle
    rates: State


@formula
def _stage(planet: Planet, start: Departure, rates: State, duration_s: Real, forces: Forces) -> State:
    direction = sincos_beside(start.direction, duration_s * rates.angle)
    return rates_along(planet, advanced(start.state, rates, duration_s), direction, forces)


@formula
def navigated_rates(
    planet: Planet, start: Departure, previous: Forces, reading: Reading, interval_s: Real
) -> State:
    """The mean rates over an interval, by a Runge-Kutta step on a parabola through the readings."""
    middle = Forces(
        midpoint(previous.lift, reading.mean.lift, reading.latest.lift),
        midpoint(previous.drag, reading.mean.drag, reading.latest.drag),
    )
    second = _stage(planet, start, start.rates, 0.5 * interval_s, middle)
    third = _stage(planet, start, second, 0.5 * interval_s, middle)
    fourth = _stage(planet, start, third, interval_s, reading.latest)
    return runge_kutta_rates(start.rates, second, third, fourth)


@formula
def summed_state(state: State, lost: State, rates: State, interval_s: Real) -> tuple[State, State]:
    """As `advanced`, with what rounding took from each sum."""
    speed, lost_speed = summed(state.speed, lost.speed, interval_s * rates.speed)
    angle, lost_angle = summed(state.angle, lost.angle, interval_s * rates.angle)
    altitude, lost_altitude = summed(state.altitude, lost.altitude, interval_s * rates.altitude)
    distance, lost_range = summed(state.range, lost.range, interval_s * rates.range)
    state, lost = (
        State(speed, angle, altitude, distance),
        State(lost_speed, lost_angle, lost_altitude, lost_range),
    )
    return state, lost


@formula
def predict(state: State, rates: tuple[State, State, State, State], weights: tuple[Real, ...]) -> State:
    """`rates` runs from the present one back."""
    change = advanced(advanced(State(0.0, 0.0, 0.0, 0.0), rates[0], weights[0]), rates[1], weights[1])
    return advanced(state, advanced(advanced(change, rates[2], weights[2]), rates[3], weights[3]), 1.0)
