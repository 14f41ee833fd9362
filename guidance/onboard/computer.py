"""The guidance cycle: what the flight computer loads, what it remembers, and its two steps."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import exp, log, sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, fill, larger, smaller, where
from guidance.model.air import Air, log_density
from guidance.model.planar import Aerodynamics, lift_and_drag
from guidance.model.problem import Planet
from guidance.model.state import Forces, State, rates_under
from guidance.onboard.estimator import (
    Estimate,
    FilterTuning,
    first_estimate,
    update_drag,
    update_lift_to_drag,
)
from guidance.onboard.hold import Hold, extended, steady_hold
from guidance.onboard.navigator import Reading, navigate
from guidance.onboard.predictor import adams_weights, predict
from guidance.onboard.surface import Surface, Workspace, progress_at, surface_control


class ControlRange(NamedTuple):
    """The control's bounds, and its value at the target. From `ramp_start_m` on it runs straight there."""

    lowest_rad: float
    highest_rad: float
    final_rad: float
    ramp_start_m: float


class Loaded(NamedTuple):
    """Everything the computer knows before entry: the design model and the law."""

    planet: Planet
    air: Air
    aero: Aerodynamics
    target_range_m: float
    surface: Surface
    control_range: ControlRange
    drag_filter: FilterTuning
    lift_to_drag_filter: FilterTuning
    interval_s: float


class Navigation(NamedTuple):
    state: State
    rates: tuple[State, State, State, State]  # from the present one back
    ages_s: tuple[Real, Real, Real]  # of the three older rates
    sensed: Forces
    drag: Estimate
    lift_to_drag: Estimate


class Command(NamedTuple):
    hold: Hold
    before_ramp_rad: Real
    reach: Real  # the furthest out the law's inputs have been; above 1 they left its data


@formula
def start_navigation(loaded: Loaded, state: State, sensed: Forces) -> Navigation:
    """Entry is above the sensible air, where the rates barely change: the first stands in for the older."""
    rates = rates_under(loaded.planet, state, sensed)
    interval = fill(state.speed, loaded.interval_s)
    return Navigation(
        state,
        (rates, rates, rates, rates),
        (interval, 2.0 * interval, 3.0 * interval),
        sensed,
        first_estimate(interval, loaded.drag_filter),
        first_estimate(interval, loaded.lift_to_drag_filter),
    )


@formula
def blank_command(loaded: Loaded, like: Real) -> Command:
    zero = fill(like, 0.0)
    return Command(steady_hold(zero, zero + loaded.interval_s), zero, zero)


@formula
def _generate(
    loaded: Loaded, navigation: Navigation, state: State, last: Command, work: Workspace
) -> tuple[Real, Real, Real]:
    """The control generator: the control at `state`, and the two things a `Command` carries on."""
    surface, bounds = loaded.surface, loaded.control_range
    progress = progress_at(surface.progress, state.range, state.speed)
    log_drag, log_lift_to_drag = log(navigation.drag.scale), log(navigation.lift_to_drag.scale)
    fitted, reach = surface_control(surface, progress, state, log_drag, log_lift_to_drag, work)
    fitted = clamp(fitted, bounds.lowest_rad, bounds.highest_rad)
    on_surface = (state.range < bounds.ramp_start_m) & (progress < len(surface.cells))
    before_ramp = where(on_surface, fitted, last.before_ramp_rad)
    ramp_m = loaded.target_range_m - bounds.ramp_start_m
    left = (
        smaller((loaded.target_range_m - state.range) * (1.0 / ramp_m), 1.0) if ramp_m > 0.0 else 0.0 * fitted
    )
    ramped = bounds.final_rad + larger(left, 0.0) * (before_ramp - bounds.final_rad)
    return where(on_surface, fitted, ramped), before_ramp, larger(where(on_surface, reach, 0.0), last.reach)


@formula
def command(
    loaded: Loaded, navigation: Navigation, last: Command, is_first: bool, work: Workspace
) -> Command:
    """Predict one interval ahead, take the control for that state, and extend the hold to it."""
    interval = last.hold.interval_s
    ahead = predict(navigation.state, navigation.rates, adams_weights(interval, navigation.ages_s))
    control, before_ramp, reach = _generate(loaded, navigation, ahead, last, work)
    hold = steady_hold(control, interval) if is_first else extended(last.hold, control, interval)
    return Command(hold, before_ramp, reach)


@formula
def observe(loaded: Loaded, navigation: Navigation, hold: Hold, reading: Reading) -> Navigation:
    """Take in the reading at the end of the interval that `hold` covered."""
    interval, older, ages = hold.interval_s, navigation.rates, navigation.ages_s
    state, rates = navigate(loaded.planet, navigation.state, older[0], navigation.sensed, reading, interval)
    sin_control, cos_control = sincos(hold.control_rad)
    density = exp(log_density(loaded.air, state.altitude))
    lift, drag = lift_and_drag(loaded.aero, density, state.speed, sin_control, cos_control)
    model, sensed = Forces(lift, drag), reading.latest
    return Navigation(
        state,
        (rates, older[0], older[1], older[2]),
        (interval, interval + ages[0], interval + ages[1]),
        sensed,
        update_drag(loaded.drag_filter, navigation.drag, model, sensed, interval),
        update_lift_to_drag(loaded.lift_to_drag_filter, navigation.lift_to_drag, model, sensed, interval),
    )
