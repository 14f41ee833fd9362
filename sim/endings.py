"""When a flight is over, and the row of results it leaves."""

from typing import NamedTuple

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, load, negate, store, where
from guidance.model.problem import Planet
from guidance.model.state import State, hermite
from sim.status import FlightStatus
from sim.vehicle import Instant

FLYING = -1.0
_ARRIVED, _SKIPPED_OUT = float(FlightStatus.ARRIVED), float(FlightStatus.SKIPPED_OUT)
_FELL_SHORT, _TIMED_OUT = float(FlightStatus.FELL_SHORT), float(FlightStatus.TIMED_OUT)
_FAILED = float(FlightStatus.NUMERICAL_FAILURE)

END_FIELDS = (
    "status", "time_s", "heat_j_m2", "speed", "angle", "altitude", "range",
    "navigated_speed", "navigated_altitude", "navigated_range",
    "peak_load_squared", "peak_heat_rate_w_m2", "lowest_m", "highest_m", "reach", "cycles",
)  # fmt: skip


class Extremes(NamedTuple):
    load_squared: Real  # (m/s^2)^2
    heat_rate_w_m2: Real
    lowest_m: Real
    highest_m: Real


class Truth(NamedTuple):
    time_s: Real
    heat_j_m2: Real
    state: State
    control_rad: Real
    instant: Instant
    extremes: Extremes


class Snapshot(NamedTuple):
    """Both sides of a flight at the end of a guidance cycle."""

    truth: Truth
    navigated: State
    navigated_rates: State


class Bounds(NamedTuple):
    target_range_m: float
    time_limit_s: float


@formula
def status_of(planet: Planet, bounds: Bounds, entry_altitude_m: Real, now: Snapshot) -> Real:
    """A FlightStatus, or FLYING. Later tests overrule earlier ones."""
    state, rates = now.truth.state, now.truth.instant.rates
    is_there, is_above = state.range >= bounds.target_range_m, state.altitude > entry_altitude_m
    # Above the air and faster than a circular orbit, it will not be back for most of a revolution.
    circular_squared = planet.surface_gravity_m_s2 * planet.radius_m**2 / (planet.radius_m + entry_altitude_m)
    is_leaving = (rates.altitude > 0.0) & (state.speed * state.speed > circular_squared)
    status = where(now.truth.time_s >= bounds.time_limit_s, _TIMED_OUT, FLYING)
    status = where(state.altitude <= 0.0, _FELL_SHORT, status)
    status = where(is_there, _ARRIVED, status)
    status = where(is_above & (is_there | is_leaving), _SKIPPED_OUT, status)
    every_value = rates.speed + rates.angle + now.truth.instant.heat_rate_w_m2 + now.navigated_rates.angle
    return where(negate(every_value - every_value == 0.0), _FAILED, status)


@formula
def _crossing(before: Truth, after: Truth, range_m: float) -> Real:
    """The fraction of the interval at which the range is reached, by Newton's method on the cubic."""
    duration, start, end = after.time_s - before.time_s, before.state.range, after.state.range
    start_rate, end_rate = before.instant.rates.range, after.instant.rates.range
    fraction = (range_m - start) / (end - start)
    for _ in range(3):
        miss = hermite(start, start_rate, end, end_rate, duration, fraction) - range_m
        fraction = clamp(
            fraction - miss / (duration * (start_rate + fraction * (end_rate - start_rate))), 0.0, 1.0
        )
    return where(end >= range_m, fraction, 1.0)


@formula
def write_ending(
    bounds: Bounds,
    ending: Real,
    values: tuple[Real, Real, Real],
    before: Snapshot,
    after: Snapshot,
    out: Floats,
    first: int,
) -> None:
    """Write END_FIELDS for the lanes in the mask `ending`. `values` are status, reach and cycles.

    An arrival is interpolated to the target range. A numerical failure reports its last sound cycle.
    """
    status, reach, cycles = values
    start, end = before.truth, after.truth
    duration = end.time_s - start.time_s
    fraction = _crossing(start, end, bounds.target_range_m)
    failed = status == _FAILED

    def write(row: int, value: Real) -> None:
        at = row * out.shape[1] + first
        store(out, at, where(ending, value, load(value, out, at)))

    def between(early: Real, early_rate: Real, late: Real, late_rate: Real) -> Real:
        return where(failed, early, hermite(early, early_rate, late, late_rate, duration, fraction))

    write(0, status)
    write(1, start.time_s + where(failed, 0.0, fraction * duration))
    write(
        2, between(start.heat_j_m2, start.instant.heat_rate_w_m2, end.heat_j_m2, end.instant.heat_rate_w_m2)
    )
    for i in range(4):
        write(3 + i, between(start.state[i], start.instant.rates[i], end.state[i], end.instant.rates[i]))
        write(10 + i, end.extremes[i])

    def navigated(i: int) -> Real:
        return between(
            before.navigated[i], before.navigated_rates[i], after.navigated[i], after.navigated_rates[i]
        )

    # Guidance is judged where the navigator believes the target to be; the rest of a miss is navigation's.
    lead_s = where(
        status == _ARRIVED, (bounds.target_range_m - navigated(3)) / after.navigated_rates.range, 0.0
    )
    write(7, navigated(0) + where(failed, 0.0, lead_s * after.navigated_rates.speed))
    write(8, navigated(2) + where(failed, 0.0, lead_s * after.navigated_rates.altitude))
    write(9, navigated(3))
    write(14, reach)
    write(15, cycles)
