"""The closed loop of report figure 4-1, for a vector of flights at a time."""

from typing import NamedTuple

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import sincos
from guidance.compiled.jit import formula, kernel, routine
from guidance.compiled.lanes import (
    any_lane,
    fill,
    floor,
    larger,
    negate,
    smaller,
    where,
    where_each,
    width,
)
from guidance.model.forces import Forces
from guidance.model.planar.state import State
from guidance.model.stepping import midpoint
from guidance.onboard.hold import Hold, held_control
from guidance.onboard.planar.computer import (
    Loaded,
    Navigation,
    blank_command,
    command,
    observe,
    start_navigation,
    workspace_for,
)
from guidance.onboard.planar.navigator import Reading
from guidance.onboard.surface import Workspace
from sim.lane_tables import log_first_lane, zero_lanes
from sim.planar.endings import Extremes, Snapshot, Truth, status_of, write_ending
from sim.planar.goal import Finish
from sim.planar.lane_cases import LaneCases, read_lanes
from sim.planar.sensors import sample_noise, sense
from sim.planar.vehicle import Capsule, Instant, World, actuate, evaluate, lag_response, step
from sim.status import FLYING


class Logged(NamedTuple):
    """A history's raw material, at the start of each step."""

    time_s: Real
    heat_j_m2: Real
    speed: Real
    angle: Real
    altitude: Real
    range: Real
    heat_rate_w_m2: Real
    speed_rate: Real
    angle_rate: Real
    altitude_rate: Real
    range_rate: Real
    control_rad: Real
    middle_control_rad: Real
    drag_scale: Real
    lift_to_drag_scale: Real


LOG_FIELDS = Logged._fields
STEP_GROWTH = 2.0  # the longest step of a variable interval, over that of the shortest interval


class LoopSettings(NamedTuple):
    """What is the same for every case."""

    world: World
    loaded: Loaded
    finish: Finish
    steps_per_interval: int  # of the shortest
    shortest_interval_s: float


@formula
def _log_step(log: Floats, row: int, truth: Truth, middle_control: Real, navigation: Navigation) -> None:
    """Write the first lane's LOG_FIELDS, if there is a log."""
    if row >= len(log):
        return
    state, rates = truth.state, truth.instant.rates
    logged = Logged(
        time_s=truth.time_s,
        heat_j_m2=truth.heat_j_m2,
        speed=state.speed,
        angle=state.angle,
        altitude=state.altitude,
        range=state.range,
        heat_rate_w_m2=truth.instant.heat_rate_w_m2,
        speed_rate=rates.speed,
        angle_rate=rates.angle,
        altitude_rate=rates.altitude,
        range_rate=rates.range,
        control_rad=truth.control_rad,
        middle_control_rad=middle_control,
        drag_scale=navigation.drag.scale,
        lift_to_drag_scale=navigation.lift_to_drag.scale,
    )
    log_first_lane(log, row, logged)


@formula
def _widened(extremes: Extremes, altitude_m: Real, start: Instant, mean: Instant, end: Instant) -> Extremes:
    """Peaks are sought at the middle of a step as well as its end. NaN leaves them as they were."""
    lift = midpoint(start.forces.lift, mean.forces.lift, end.forces.lift)
    drag = midpoint(start.forces.drag, mean.forces.drag, end.forces.drag)
    load_squared = larger(
        lift * lift + drag * drag, end.forces.lift * end.forces.lift + end.forces.drag * end.forces.drag
    )
    heating = larger(
        midpoint(start.heat_rate_w_m2, mean.heat_rate_w_m2, end.heat_rate_w_m2), end.heat_rate_w_m2
    )
    return Extremes(
        larger(load_squared, extremes.load_squared),
        larger(heating, extremes.heat_rate_w_m2),
        smaller(altitude_m, extremes.lowest_m),
        larger(altitude_m, extremes.highest_m),
    )


@formula
def _steps_in(flight: LoopSettings, interval_s: Real) -> Real:
    """An interval grows only while little happens, so its steps may grow too."""
    return flight.steps_per_interval * -floor(
        1e-9 - interval_s * (1.0 / (STEP_GROWTH * flight.shortest_interval_s))
    )


@formula
def _fly_interval(
    flight: LoopSettings,
    capsule: Capsule,
    truth: Truth,
    hold: Hold,
    flying: Real,
    log: Floats,
    logged: int,
    navigation: Navigation,
) -> tuple[Truth, Forces, int]:
    """The truth one guidance interval on, the mean forces on the way, and the steps taken so far.

    Each lane takes steps of its own. `navigation` is only logged.
    """
    steps = where(flying, _steps_in(flight, hold.interval_s), 1.0)
    share = 1.0 / steps
    step_s = hold.interval_s * share
    half_s = 0.5 * step_s
    response = lag_response(capsule, half_s)
    lift = drag = fill(step_s, 0.0)
    taken = 0.0
    while any_lane(steps > taken):
        elapsed_s, stepping = taken * step_s, steps > taken
        at_middle, at_end = held_control(hold, elapsed_s + half_s), held_control(hold, elapsed_s + step_s)
        middle = actuate(
            capsule, response, truth.control_rad, held_control(hold, elapsed_s), at_middle, half_s
        )
        control = actuate(capsule, response, middle, at_middle, at_end, half_s)
        _log_step(log, logged, truth, middle, navigation)
        state, mean, instant = step(
            flight.world, capsule, truth.state, truth.instant, (middle, control), step_s
        )
        extremes = _widened(truth.extremes, state.altitude, truth.instant, mean, instant)
        heat_j_m2 = truth.heat_j_m2 + step_s * mean.heat_rate_w_m2
        stepped = Truth(truth.time_s + step_s, heat_j_m2, state, control, instant, extremes)
        truth = where_each(stepping, stepped, truth) if any_lane(negate(stepping)) else stepped
        lift = where(stepping, lift + share * mean.forces.lift, lift)
        drag = where(stepping, drag + share * mean.forces.drag, drag)
        taken, logged = taken + 1.0, logged + 1
    return truth, Forces(lift, drag), logged


@formula
def _at_entry(world: World, capsule: Capsule, entry: State, control_rad: Real) -> Truth:
    zero = fill(control_rad, 0.0)
    instant = evaluate(world, capsule, entry, sincos(control_rad))
    return Truth(
        zero, zero, entry, control_rad, instant, Extremes(zero, zero, entry.altitude, entry.altitude)
    )


@formula
def _fly_lanes(
    like: Real, flight: LoopSettings, cases: LaneCases, first: int, work: Workspace, ends: Floats, log: Floats
) -> None:
    """Fly one vector of cases to their ends. A lane that has ended goes on being computed, and is ignored."""
    entry, believed, capsule, sensors = read_lanes(like, cases, first)
    loaded, quiet = flight.loaded, Forces(like, like)
    truth = _at_entry(flight.world, capsule, entry, like)
    navigation = start_navigation(loaded, believed, sense(sensors, truth.instant.forces, quiet))
    commanded = blank_command(loaded, like)
    flying, cycle, logged = like == 0.0, 0, 0
    while any_lane(flying):
        commanded = command(loaded, navigation, commanded, where(flying, 1.0, 0.0), cycle == 0, work)
        if cycle == 0:  # the capsule has taken up its first attitude before entry
            truth = _at_entry(flight.world, capsule, entry, commanded.hold.control_rad)
        before = Snapshot(truth, navigation.state, navigation.rates[0])
        truth, mean_forces, logged = _fly_interval(
            flight, capsule, truth, commanded.hold, flying, log, logged, navigation
        )
        noise = sample_noise(sensors, cycle, commanded.hold.interval_s)
        reading = Reading(sense(sensors, mean_forces, noise), sense(sensors, truth.instant.forces, noise))
        navigation = observe(loaded, navigation, commanded.hold, reading)
        cycle += 1
        after = Snapshot(truth, navigation.state, navigation.rates[0])
        status = status_of(flight.world.planet, flight.finish, entry.altitude, after)
        ending = flying & (status > FLYING)
        if any_lane(ending):
            outcome = status, commanded.reach, fill(like, cycle)
            write_ending(flight.finish, ending, outcome, before, after, ends, first)
            flying = flying & negate(ending)
    _log_step(log, logged, truth, truth.control_rad, navigation)


@routine
def fly_all(like: Real, flight: LoopSettings, cases: LaneCases, ends: Floats, log: Floats) -> None:
    """`like` is zero, as a vector or as a plain float; the loop is the same. It also runs uncompiled."""
    work = workspace_for(flight.loaded, width(like))
    for first in range(0, len(cases.sensor_seed), width(like)):
        _fly_lanes(like, flight, cases, first, work, ends, log)


@kernel("the flight loop")
def fly_in_lanes(flight: LoopSettings, cases: LaneCases, ends: Floats, log: Floats) -> None:
    """Fill `ends`, (END_FIELDS, cases). A `log`, (steps, LOG_FIELDS), is for a single case."""
    fly_all(zero_lanes(), flight, cases, ends, log)
