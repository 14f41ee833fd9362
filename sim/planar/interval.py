"""The truth through one guidance interval, in one step or in several."""

from typing import Any, NamedTuple

from guidance.arrays import Floats, Real
from guidance.compiled.jit import by_kind, formula
from guidance.compiled.lanes import any_lane, fill, floor, larger, negate, smaller, where, where_each
from guidance.model.forces import Forces
from guidance.model.stepping import midpoint
from guidance.onboard.hold import Hold, held_control
from guidance.onboard.planar.computer import Navigation
from sim.planar.endings import Extremes, Truth
from sim.planar.step_log import log_step
from sim.planar.vehicle import Capsule, Instant, Means, World, actuate, lag_response, step

STEP_GROWTH = 2.0  # the longest step of a variable interval, over that of the shortest interval


class OneStep(NamedTuple):
    """A fixed interval in a single step. The loop is compiled apart for it, and is then shorter."""

    interval_s: float


class OwnSteps(NamedTuple):
    """Each lane takes steps of its own."""

    shortest_interval_s: float
    steps_per_interval: int  # of the shortest


class Underway(NamedTuple):
    """What an interval's steps share."""

    world: World
    capsule: Capsule
    hold: Hold
    log: Floats
    navigation: Navigation  # it is only logged


class Flown(NamedTuple):
    truth: Truth
    mean: Forces
    interval_s: Real
    logged: int  # the steps taken since entry


def stepping_for(shortest_interval_s: float, longest_interval_s: float, steps: int) -> OneStep | OwnSteps:
    if steps == 1 and longest_interval_s == shortest_interval_s:
        return OneStep(shortest_interval_s)
    return OwnSteps(shortest_interval_s, steps)


@formula
def _widened(extremes: Extremes, altitude_m: Real, start: Instant, mean: Means, end: Instant) -> Extremes:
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
def _stepped(way: Underway, truth: Truth, elapsed_s: Real, step_s: Real, logged: int) -> tuple[Truth, Forces]:
    """The truth one step on, and the mean forces on the way."""
    capsule, hold, half_s = way.capsule, way.hold, 0.5 * step_s
    response = lag_response(capsule, half_s)
    at_middle, at_end = held_control(hold, elapsed_s + half_s), held_control(hold, elapsed_s + step_s)
    middle = actuate(capsule, response, truth.control_rad, held_control(hold, elapsed_s), at_middle, half_s)
    control = actuate(capsule, response, middle, at_middle, at_end, half_s)
    log_step(way.log, logged, truth, middle, way.navigation)
    state, mean, instant = step(way.world, capsule, truth.state, truth.instant, (middle, control), step_s)
    extremes = _widened(truth.extremes, state.altitude, truth.instant, mean, instant)
    heat_j_m2 = truth.heat_j_m2 + step_s * mean.heat_rate_w_m2
    return Truth(truth.time_s + step_s, heat_j_m2, state, control, instant, extremes), mean.forces


@by_kind
def fly_interval(stepping: Any, way: Underway, truth: Truth, flying: Real, logged: int) -> Flown:
    """An interval grows only while little happens, so its steps may grow too."""
    interval_s = way.hold.interval_s
    growths = -floor(1e-9 - interval_s * (1.0 / (STEP_GROWTH * stepping.shortest_interval_s)))
    steps = where(flying, stepping.steps_per_interval * growths, 1.0)
    share = 1.0 / steps
    step_s = interval_s * share
    lift = drag = fill(step_s, 0.0)
    taken = 0.0
    while any_lane(steps > taken):
        is_moving = steps > taken
        stepped, mean = _stepped(way, truth, taken * step_s, step_s, logged)
        truth = where_each(is_moving, stepped, truth) if any_lane(negate(is_moving)) else stepped
        lift = where(is_moving, lift + share * mean.lift, lift)
        drag = where(is_moving, drag + share * mean.drag, drag)
        taken, logged = taken + 1.0, logged + 1
    return Flown(truth, Forces(lift, drag), interval_s, logged)


@fly_interval.register(OneStep)
def _in_one_step(stepping: OneStep, way: Underway, truth: Truth, flying: Real, logged: int) -> Flown:
    stepped, mean = _stepped(way, truth, 0.0, stepping.interval_s, logged)
    return Flown(stepped, mean, stepping.interval_s, logged + 1)
