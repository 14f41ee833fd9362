"""Dead reckoning from the accelerometers (report 4.2)."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.model.problem import Planet
from guidance.model.state import Forces, State, advanced, midpoint, rates_under, runge_kutta_rates


class Reading(NamedTuple):
    """What integrating accelerometers deliver once a cycle."""

    mean: Forces  # the velocity gained since the last reading, over the time
    latest: Forces


@formula
def navigate(
    planet: Planet, state: State, rates: State, previous: Forces, reading: Reading, interval_s: Real
) -> tuple[State, State]:
    """The state and its rates one interval on, by a Runge-Kutta step on a parabola through the readings."""
    middle = Forces(
        midpoint(previous.lift, reading.mean.lift, reading.latest.lift),
        midpoint(previous.drag, reading.mean.drag, reading.latest.drag),
    )
    second = rates_under(planet, advanced(state, rates, 0.5 * interval_s), middle)
    third = rates_under(planet, advanced(state, second, 0.5 * interval_s), middle)
    fourth = rates_under(planet, advanced(state, third, interval_s), reading.latest)
    reached = advanced(state, runge_kutta_rates(rates, second, third, fourth), interval_s)
    return reached, rates_under(planet, reached, reading.latest)
