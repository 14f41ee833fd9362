"""When a flight is over, by the goal of 1966 (a speed and an altitude at a range), and the row it leaves."""

from typing import NamedTuple

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import negate, where
from guidance.model.planar.problem import EntryProblem, Planet
from guidance.model.planar.state import State
from guidance.model.stepping import crossing, hermite
from sim.lane_tables import write_rows
from sim.planar.vehicle import Instant
from sim.status import FLYING, FlightStatus

_SKIPPED_OUT = float(FlightStatus.SKIPPED_OUT)
_FELL_SHORT, _TIMED_OUT = float(FlightStatus.FELL_SHORT), float(FlightStatus.TIMED_OUT)
_TIME_LIMIT_S = 3600.0  # beyond four times what the range takes at the entry speed
_LONGEST_FLIGHT_S = 4 * 3600.0

_ARRIVED, _FAILED = float(FlightStatus.ARRIVED), float(FlightStatus.NUMERICAL_FAILURE)


class Finish(NamedTuple):
    """What ends a flight, as compiled code reads it."""

    target_range_m: float
    time_limit_s: float
    on_leaving: float = _SKIPPED_OUT  # the status of a climb out of the air: FLYING lets it coast

    @classmethod
    def of(cls, problem: EntryProblem) -> "Finish":
        range_m = float(problem.target.range_m)
        return cls(range_m, min(_TIME_LIMIT_S + 4 * range_m / problem.entry.speed_m_s, _LONGEST_FLIGHT_S))


@formula
def outcome(
    planet: Planet, finish: Finish, entry_altitude_m: Real, time_s: Real, state: State, rates: State
) -> Real:
    """A FlightStatus, or FLYING. Later tests overrule earlier ones."""
    is_there, is_above = state.range >= finish.target_range_m, state.altitude > entry_altitude_m
    # Above the air and faster than a circular orbit, it will not be back for most of a revolution.
    circular_squared = planet.surface_gravity_m_s2 * planet.radius_m**2 / (planet.radius_m + entry_altitude_m)
    is_leaving = (rates.altitude > 0.0) & (state.speed * state.speed > circular_squared)
    status = where(time_s >= finish.time_limit_s, _TIMED_OUT, FLYING)
    status = where(state.altitude <= 0.0, _FELL_SHORT, status)
    if finish.on_leaving > FLYING:
        status = where(is_above & is_leaving, finish.on_leaving, status)
    return where(is_there, where(is_above, _SKIPPED_OUT, _ARRIVED), status)


class Ending(NamedTuple):
    """What a flight leaves. The loop writes a row of its table for each field."""

    status: Real
    time_s: Real
    heat_j_m2: Real
    speed: Real
    angle: Real
    altitude: Real
    range: Real
    navigated_speed: Real
    navigated_altitude: Real
    navigated_range: Real
    peak_load_squared: Real
    peak_heat_rate_w_m2: Real
    lowest_m: Real
    highest_m: Real
    excursion: Real
    cycles: Real


END_FIELDS = Ending._fields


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


@formula
def status_of(planet: Planet, finish: Finish, entry_altitude_m: Real, now: Snapshot) -> Real:
    """The goal's verdict, unless the arithmetic has broken down."""
    rates = now.truth.instant.rates
    status = outcome(planet, finish, entry_altitude_m, now.truth.time_s, now.truth.state, rates)
    every_value = rates.speed + rates.angle + now.truth.instant.heat_rate_w_m2 + now.navigated_rates.angle
    return where(negate(every_value - every_value == 0.0), _FAILED, status)


@formula
def _crossing(before: Truth, after: Truth, range_m: float) -> Real:
    """The fraction of the interval at which the range is reached; 1 if it is not."""
    start, end = before.state.range, after.state.range
    fraction = crossing(
        start,
        before.instant.rates.range,
        end,
        after.instant.rates.range,
        after.time_s - before.time_s,
        range_m,
    )
    return where(end >= range_m, fraction, 1.0)


@formula
def write_ending(
    finish: Finish,
    ending: Real,
    values: tuple[Real, Real, Real],
    before: Snapshot,
    after: Snapshot,
    out: Floats,
    first: int,
) -> None:
    """Write END_FIELDS for the lanes in the mask `ending`. `values` are status, excursion and cycles.

    An arrival is interpolated to the target range. A numerical failure reports its last sound cycle.
    """
    status, excursion, cycles = values
    start, end = before.truth, after.truth
    duration = end.time_s - start.time_s
    fraction = _crossing(start, end, finish.target_range_m)
    failed = status == _FAILED

    def between(early: Real, early_rate: Real, late: Real, late_rate: Real) -> Real:
        return where(failed, early, hermite(early, early_rate, late, late_rate, duration, fraction))

    def state_between(early: State, early_rates: State, late: State, late_rates: State) -> State:
        return State(
            between(early.speed, early_rates.speed, late.speed, late_rates.speed),
            between(early.angle, early_rates.angle, late.angle, late_rates.angle),
            between(early.altitude, early_rates.altitude, late.altitude, late_rates.altitude),
            between(early.range, early_rates.range, late.range, late_rates.range),
        )

    true = state_between(start.state, start.instant.rates, end.state, end.instant.rates)
    believed = state_between(before.navigated, before.navigated_rates, after.navigated, after.navigated_rates)
    # Guidance is judged where the navigator believes the target to be; the rest of a miss is navigation's.
    lead_s = where(
        status == _ARRIVED, (finish.target_range_m - believed.range) / after.navigated_rates.range, 0.0
    )
    row = Ending(
        status=status,
        time_s=start.time_s + where(failed, 0.0, fraction * duration),
        heat_j_m2=between(
            start.heat_j_m2, start.instant.heat_rate_w_m2, end.heat_j_m2, end.instant.heat_rate_w_m2
        ),
        speed=true.speed,
        angle=true.angle,
        altitude=true.altitude,
        range=true.range,
        navigated_speed=believed.speed + where(failed, 0.0, lead_s * after.navigated_rates.speed),
        navigated_altitude=believed.altitude + where(failed, 0.0, lead_s * after.navigated_rates.altitude),
        navigated_range=believed.range,
        peak_load_squared=end.extremes.load_squared,
        peak_heat_rate_w_m2=end.extremes.heat_rate_w_m2,
        lowest_m=end.extremes.lowest_m,
        highest_m=end.extremes.highest_m,
        excursion=excursion,
        cycles=cycles,
    )
    write_rows(out, first, ending, row)
