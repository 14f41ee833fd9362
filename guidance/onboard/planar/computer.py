"""The guidance cycle: what the flight computer loads, what it remembers, and its two steps.

What the flight loop calls is marked `by_kind`, so that a test bench can put another computer in its place.
"""

import math
from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import exp, log, sincos
from guidance.compiled.jit import by_kind, formula
from guidance.compiled.lanes import clamp, fill, larger, sqrt, where
from guidance.compiled.precision import double, single
from guidance.model.air import Air, log_density
from guidance.model.forces import Forces
from guidance.model.planar.equations import Aerodynamics, lift_and_drag
from guidance.model.planar.problem import Planet
from guidance.model.planar.state import State, rates_along, rates_under
from guidance.onboard.estimator import (
    VACUUM_M_S2,
    Estimate,
    FilterTuning,
    first_estimate,
    update_drag,
    update_lift_to_drag,
)
from guidance.onboard.hold import Hold, extended, steady_hold
from guidance.onboard.planar.alternatives.interface import INPUT_COUNT
from guidance.onboard.planar.limiter import limited, smoothed
from guidance.onboard.planar.navigator import Departure, Reading, navigated_rates, predict, summed_state
from guidance.onboard.planar.pacing import next_interval_s
from guidance.onboard.plugin import Plugin, plugin_control, plugin_room
from guidance.onboard.predictor import adams_weights, even_weights
from guidance.onboard.surface import (
    ControlRange,
    Surface,
    Trusted,
    Workspace,
    new_workspace,
    progress_at,
    stations,
    surface_control,
)

LAW_INPUTS = ("log_drag_scale", "log_lift_to_drag_scale", "speed_m_s", "flight_path_angle_rad", "altitude_m")


class Loaded(NamedTuple):
    """Everything the computer knows before entry: the design model and the law."""

    planet: Planet
    air: Air
    aero: Aerodynamics
    target_range_m: float
    surface: Surface
    trusted: Trusted  # with a radius of 0, each input is clamped instead
    squares_speed: bool  # the law of 1966 takes the square of the speed
    control_range: ControlRange
    drag_filter: FilterTuning
    lift_to_drag_filter: FilterTuning
    interval_s: float
    longest_interval_s: float  # the interval varies if this is longer
    load_limit_m_s2: float  # infinite for none
    load_smoothing_s: float
    plugin: Plugin


class Navigation(NamedTuple):
    time_s: Real
    state: State
    direction: tuple[Real, Real]  # the sine and the cosine of its angle
    lost: State  # what rounding took from its sums
    present_rates: State
    rates: tuple[State, State, State, State]  # for the predictor, from the present one back
    ages_s: tuple[Real, Real, Real]  # of the three older rates
    sensed: Forces
    drag_ratio: Real  # sensed over modelled, unfiltered
    drag: Estimate
    lift_to_drag: Estimate


class Command(NamedTuple):
    hold: Hold
    before_ramp_rad: Real
    excursion: Real  # the furthest out the law's inputs have been; above 1 they left its data
    limiting_rad: Real  # what the load limiter added to the law's control


@by_kind
def workspace_for(loaded: Loaded, lanes: int) -> Workspace:
    return new_workspace(loaded.surface, lanes, plugin_room(INPUT_COUNT))


@by_kind
def start_navigation(loaded: Loaded, state: State, sensed: Forces) -> Navigation:
    """Entry is above the sensible air, where the rates barely change: the first stands in for the older."""
    rates = rates_under(loaded.planet, state, sensed)
    interval, zero = fill(state.speed, loaded.interval_s), fill(state.speed, 0.0)
    return Navigation(
        zero,
        state,
        sincos(state.angle),
        State(zero, zero, zero, zero),
        rates,
        single((rates, rates, rates, rates)),
        single((interval, 2.0 * interval, 3.0 * interval)),
        sensed,
        fill(single(zero), 1.0),
        first_estimate(interval, loaded.drag_filter),
        first_estimate(interval, loaded.lift_to_drag_filter),
    )


@by_kind
def blank_command(loaded: Loaded, like: Real) -> Command:
    zero = single(fill(like, 0.0))
    return Command(steady_hold(zero, fill(like, loaded.interval_s)), zero, zero, zero)


@formula
def fitted_control(
    loaded: Loaded, state: State, drag_scale: Real, lift_to_drag_scale: Real, work: Workspace
) -> tuple[Real, Real, Real]:
    """The surface's control, how far out its inputs are, and the progress."""
    progress = progress_at(loaded.surface.progress, state.range, state.speed)
    speed = state.speed * state.speed if loaded.squares_speed else state.speed
    log_drag, log_lift = double(log(drag_scale)), double(log(lift_to_drag_scale))
    inputs = log_drag, log_lift, speed, state.angle, state.altitude  # as LAW_INPUTS
    control_rad, excursion = surface_control(loaded.surface, progress, inputs, loaded.trusted, work)
    control_rad = clamp(control_rad, loaded.control_range.lowest_rad, loaded.control_range.highest_rad)
    return control_rad, excursion, progress


@formula
def _generate(
    loaded: Loaded, navigation: Navigation, state: State, last: Command, work: Workspace
) -> tuple[Real, Real, Real]:
    """The control generator: the control at `state`, and the two things a `Command` carries on."""
    bounds = loaded.control_range
    fitted, excursion, progress = fitted_control(
        loaded, state, navigation.drag.scale, navigation.lift_to_drag.scale, work
    )
    on_surface = (state.range < bounds.ramp_start_m) & (progress < stations(loaded.surface))
    before_ramp = where(on_surface, fitted, last.before_ramp_rad)
    ramp_m = loaded.target_range_m - bounds.ramp_start_m
    left = clamp(
        single(loaded.target_range_m - state.range) * (1.0 / ramp_m if ramp_m > 0.0 else 0.0), 0.0, 1.0
    )
    ramped = bounds.final_rad + left * (before_ramp - bounds.final_rad)
    control, excursion = (
        where(on_surface, fitted, ramped),
        larger(where(on_surface, excursion, 0.0), last.excursion),
    )
    return control, before_ramp, excursion


@formula
def _look_ahead(loaded: Loaded, navigation: Navigation, hold: Hold) -> tuple[Real, State]:
    """The next interval, and the state predicted for its end."""
    state, interval = navigation.state, hold.interval_s
    if loaded.longest_interval_s > loaded.interval_s:
        to_go_m, drag = loaded.target_range_m - state.range, navigation.sensed.drag
        interval = next_interval_s(loaded.interval_s, loaded.longest_interval_s, hold, state, drag, to_go_m)
        ahead = predict(state, navigation.rates, adams_weights(single(interval), navigation.ages_s))
    else:
        ahead = predict(state, navigation.rates, even_weights(loaded.interval_s))
    return interval, ahead


@by_kind
def command(
    loaded: Loaded, navigation: Navigation, last: Command, running: Real, is_first: bool, work: Workspace
) -> Command:
    """Predict one interval ahead, take the control for that state, and extend the hold to it.

    `running` is 1 in the lanes whose computers are switched on.
    """
    interval, ahead = _look_ahead(loaded, navigation, last.hold)
    if loaded.plugin.address:
        scales = double(navigation.drag.scale), double(navigation.lift_to_drag.scale)
        inputs = (
            navigation.time_s + interval,
            *ahead[:],
            *scales,
            *navigation.sensed[:],
            double(last.hold.control_rad),
        )
        control = single(plugin_control(loaded.plugin, inputs, running, is_first, work.spare))
        before_ramp, excursion = last.before_ramp_rad, last.excursion
    else:
        control, before_ramp, excursion = _generate(loaded, navigation, ahead, last, work)
    if loaded.load_smoothing_s > 0.0:
        lift, drag = navigation.sensed.lift, navigation.sensed.drag
        load_share = sqrt(lift * lift + drag * drag) * (1.0 / loaded.load_limit_m_s2)
        smoothing_s = 0.0 if is_first else loaded.load_smoothing_s
        control = single(smoothed(smoothing_s, load_share, last.hold.control_rad, control, interval))
    wanted = control
    if loaded.load_limit_m_s2 < math.inf:
        density = navigation.drag_ratio * exp(log_density(loaded.air, ahead.altitude))
        pressure = larger(density, 0.0) * ahead.speed * ahead.speed
        control = single(limited(loaded.aero, loaded.load_limit_m_s2, pressure, control))
    hold = steady_hold(control, interval) if is_first else extended(last.hold, control, interval)
    return Command(hold, before_ramp, excursion, control - wanted)


@by_kind
def observe(loaded: Loaded, navigation: Navigation, hold: Hold, reading: Reading) -> Navigation:
    """Take in the reading at the end of the interval that `hold` covered."""
    interval, older, ages = hold.interval_s, navigation.rates, navigation.ages_s
    start = Departure(navigation.state, navigation.direction, navigation.present_rates)
    mean = navigated_rates(loaded.planet, start, navigation.sensed, reading, interval)
    state, lost = summed_state(navigation.state, navigation.lost, mean, interval)
    direction = sincos(state.angle)
    rates = rates_along(loaded.planet, state, direction, reading.latest)
    sin_control, cos_control = sincos(hold.control_rad)
    density = exp(single(log_density(loaded.air, state.altitude)))
    lift, drag = lift_and_drag(loaded.aero, density, single(state.speed), sin_control, cos_control)
    age_s = single(interval)
    model, sensed = Forces(lift, drag), single(reading.latest)
    return Navigation(
        navigation.time_s + interval,
        state,
        direction,
        lost,
        rates,
        (single(rates), older[0], older[1], older[2]),
        (age_s, age_s + ages[0], age_s + ages[1]),
        reading.latest,
        sensed.drag / larger(model.drag, VACUUM_M_S2),
        update_drag(loaded.drag_filter, navigation.drag, model, sensed, age_s),
        update_lift_to_drag(loaded.lift_to_drag_filter, navigation.lift_to_drag, model, sensed, age_s),
    )
