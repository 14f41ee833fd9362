"""Apollo's entry guidance, part 2: its phases, from the first roll to the last. Units are as in part 1."""

import math
from typing import Any, NamedTuple

import numpy as np

from guidance.compiled.jit import kernel, routine
from guidance.model.planet import with_spin
from guidance.model.vectors import Vec, cross, dot, length, scaled, turned_about_z, unit
from guidance.onboard.banked.alternatives.apollo_ranging import (
    CIRCULAR_FT_S,
    FOUND,
    GRAVITY_FT_S2,
    LAST_DRAG_FT_S2,
    NMI_PER_RAD,
    NO_CLIMB,
    PLAN_FIELDS,
    PULL_OUT_FT,
    RADIUS_FT,
    SCALE_HEIGHT_FT,
    climb_speed_ft_s,
    hunt,
)
from guidance.onboard.banked.alternatives.plugged import INPUT_COUNT, Inputs
from guidance.onboard.banked.alternatives.records import as_record, record_of, the_short_way
from guidance.onboard.plugin import Plugin, plugin_of

# The final phase's reference: speed (ft/s), climb (ft/s), drag (ft/s^2), range to go (nmi), and the slopes of
# that range by drag, by climb and by lift-to-drag ratio.
FINAL_PHASE = np.array(
    [
        [993.96, -690.54, 41.135, 2.1781, -0.034671, 0.0025076, 12.126],
        [2103, -718.72, 60, 8.9, -0.055509, 0.003582, 21.819],
        [3922, -693.73, 81.5, 22.1, -0.090341, 0.007039, 43.281],
        [6295, -608.75, 93.9, 46.3, -0.141, 0.01446, 96.701],
        [8531, -492.81, 98.5, 75.4, -0.1978, 0.02479, 187.44],
        [10101, -415.84, 102.3, 99.9, -0.2372, 0.03391, 282.2],
        [14014, -351.86, 118.7, 170.9, -0.3305, 0.06139, 329.4],
        [15951, -415.84, 125.2, 210.3, -0.3605, 0.07683, 465.5],
        [18357, -565.78, 120.4, 266.8, -0.4956, 0.09982, 682.7],
        [20829, -780.71, 95.4, 344.3, -0.6483, 0.1335, 980.5],
        [23090, -926.64, 28.1, 504.8, -2.021, 0.2175, 1385],
        [23500, -819.68, 6.3998, 643, -3.354, 0.3046, 1508],
        [35000, -819.68, 6.3998, 794.3, -3.354, 0.3046, 1508],
    ]
).T.copy()

_FOOT_M = 0.3048
_CYCLE_S = 2.0
_SENSIBLE_FT_S2 = 0.05 * GRAVITY_FT_S2
_NEARLY_ALL = 0.965  # cos(15 deg), as the listing rounds it
_BEFORE_ENTRY, _INITIAL_ROLL, _HUNTING, _CLIMBING, _COASTING, _FINAL = map(float, range(6))


class Constants(NamedTuple):
    """The defaults are the listing's."""

    most_lift: float = 0.30  # LAD
    final_lift: float = 0.18  # LOD
    first_climb_lift: float = 0.15  # LEWD1
    most_load_g: float = 8.0  # GMAX
    drag_per_weight: float = 90.0  # KA3
    least_drag: float = 40.0  # KA4
    drag_gain: float = 0.01  # C16
    climb_gain: float = 0.001  # C17
    hunt_sink_ft_s: float = 700.0  # VRCONTRL
    up_control_gain: float = 0.0034  # KB2
    overcontrol: float = 4.0
    band_per_lift: float = 1 / 24  # KLAT / LAD
    least_band_rad: float = 1.2e-4  # LATBIAS
    quit_ft_s: float = 1000.0  # VQUIT
    last_range_nmi: float = 2.1781  # the reference's own, at its lowest speed; it runs on to the sea
    heat_margin_percent: float = 10.0  # these two are for Skipline's limiter, if the heat rate has a limit
    limiter_lift_share: float = 0.6


class _Now(NamedTuple):
    speed_ft_s: float
    climb_ft_s: float
    drag: float
    excess_weight: float  # LEQ / GS: the centrifugal force less the weight, over the weight
    range_nmi: float
    site_to_right_rad: float  # LATANG
    is_past: bool


_PAD_FIELDS = (*Constants._fields, "site_x", "site_y", "site_z", "spin_rad_s")
_STATE_FIELDS = (
    *PLAN_FIELDS,
    "phase",
    "due_s",  # of the next cycle
    "command_rad",
    "lift",  # L/D, the part that points up
    "side",  # K2ROLL
    "range_nmi",  # at the last cycle
    "is_relative",  # RELVELSW
    "has_passed",  # GONEPAST
    "is_over_the_top",  # not LATSW
    "holding_drag",  # KAT
    "constant_drag",  # D0
    "gain_share",  # FACTOR
)
_PAD, _STATE, _INPUTS = map(record_of, (_PAD_FIELDS, _STATE_FIELDS, Inputs._fields))
_PAD_COUNT, _STATE_COUNT = len(_PAD_FIELDS), len(_STATE_FIELDS)


def apollo_plugin(constants: Constants, site: Vec, spin_rad_s: float) -> Plugin:
    """`site` is the direction from the planet's centre, in its own axes."""
    return plugin_of(_bank_rad, np.array([*constants, *site, spin_rad_s], dtype=float))


@routine
def _targeted(pad: Any, state: Any, told: Any) -> _Now:
    """While the velocity is inertial, the site is where it will be on arrival."""
    position, velocity = Vec(told.x_m, told.y_m, told.z_m), Vec(told.x_m_s, told.y_m_s, told.z_m_s)
    if state.is_relative:
        velocity = with_spin(-pad.spin_rad_s, position, velocity)
    up, velocity = unit(position), scaled(velocity, 1.0 / _FOOT_M)
    speed_ft_s, range_rad = length(velocity), state.range_nmi / NMI_PER_RAD
    to_arrival_s = range_rad * (RADIUS_FT / speed_ft_s if state.phase == _FINAL else 1000.0)
    turn_rad = pad.spin_rad_s * (told.time_s + (0.0 if state.is_relative else to_arrival_s))
    if state.phase == _FINAL and speed_ft_s < 0.5 * CIRCULAR_FT_S:
        state.is_relative = 1.0
    site = turned_about_z(Vec(pad.site_x, pad.site_y, pad.site_z), math.sin(turn_rad), math.cos(turn_rad))
    right, apart = unit(cross(velocity, up)), cross(site, up)
    state.range_nmi = NMI_PER_RAD * math.atan2(length(apart), dot(site, up))
    return _Now(
        speed_ft_s,
        dot(velocity, up),
        told.load_m_s2 / _FOOT_M,
        (speed_ft_s / CIRCULAR_FT_S) ** 2 - 1.0,
        state.range_nmi,
        dot(site, right),
        dot(apart, right) < 0.0,
    )


@routine
def _set_lift(state: Any, now: _Now, lift: float) -> None:
    """Under a heavy load the lift may not point down."""
    is_heavy = now.drag > 175.0  # C20
    state.lift = max(lift, 0.0) if is_heavy else lift
    state.is_over_the_top = 1.0 if is_heavy else 0.0


@routine
def _track_drag(pad: Any, state: Any, now: _Now, lift: float, drag: float, climb_ft_s: float) -> None:
    error = pad.drag_gain * (now.drag - drag) - pad.climb_gain * (now.climb_ft_s - climb_ft_s)
    _set_lift(state, now, lift + error)


@routine
def _hold_drag(pad: Any, state: Any, now: _Now) -> None:
    """CONSTD."""
    drag, weight = state.constant_drag, now.excess_weight * GRAVITY_FT_S2
    _track_drag(pad, state, now, -weight / drag, drag, -2.0 * SCALE_HEIGHT_FT * drag / now.speed_ft_s)


@routine
def _enter(pad: Any, state: Any, now: _Now) -> None:
    """At 0.05 g. A shallow entry starts with its lift down, and a slow one skips all but the final phase."""
    state.holding_drag = GRAVITY_FT_S2 * min(1.3 * now.excess_weight**3 + 0.2, 1.5)
    state.constant_drag = pad.drag_per_weight * now.excess_weight + pad.least_drag
    state.phase, state.has_passed = _COASTING if now.speed_ft_s < 27000.0 else _INITIAL_ROLL, 0.0
    is_shallow = now.speed_ft_s - 26600.0 + 19749550.0 * (now.climb_ft_s / now.speed_ft_s) ** 3 > 0.0
    if state.phase == _INITIAL_ROLL and is_shallow:
        state.lift = -pad.most_lift


@routine
def _control_climb(pad: Any, state: Any, now: _Now) -> None:
    """UPCONTRL, and DOWNCNTL before the bottom of the pull-out."""
    to_lose_ft_s = now.speed_ft_s - state.level_ft_s
    if to_lose_ft_s > 0.0:
        drag = (now.speed_ft_s / state.level_ft_s) ** 2 * state.level_drag
        drag -= to_lose_ft_s**2 * pad.most_lift / PULL_OUT_FT
        _track_drag(pad, state, now, pad.most_lift, drag, -pad.most_lift * to_lose_ft_s)
    elif now.drag < state.exit_drag:
        state.phase = _COASTING
    elif now.climb_ft_s < 0.0 and now.speed_ft_s < state.exit_ft_s + 500.0:  # C18
        state.phase = _FINAL
    elif now.drag > state.level_drag:
        state.lift = pad.most_lift
    else:
        speed_ft_s = climb_speed_ft_s(state, now.drag)
        climb_ft_s = state.climb_lift * (state.level_ft_s - speed_ft_s)
        hooked = max(state.hook_ft_s - speed_ft_s, 0.0)
        bend = GRAVITY_FT_S2 * hooked * hooked / (state.hook_drag * speed_ft_s)
        climb_ft_s -= bend * (1.0 + state.hook * hooked / state.hook_span_ft_s)
        if now.drag > 40.0:  # Q7MIN
            state.gain_share = (now.drag - state.exit_drag) / (state.gain_drag - state.exit_drag)
        error_ft_s = 3.4 * state.gain_share * (now.climb_ft_s - climb_ft_s) + now.speed_ft_s - speed_ft_s
        change = -pad.up_control_gain * state.gain_share * error_ft_s
        size = min(abs(change), 0.1 + 0.1 * (abs(change) - 0.1))  # a large error gets a tenth of the gain
        _set_lift(state, now, state.climb_lift + math.copysign(size, change))


@routine
def _final_phase(pad: Any, state: Any, now: _Now) -> None:
    """PREDICT3 and GLIMITER."""
    speeds = FINAL_PHASE[0]
    row = min(max(int(np.searchsorted(speeds, now.speed_ft_s)) - 1, 0), len(speeds) - 2)
    share = (now.speed_ft_s - speeds[row]) / (speeds[row + 1] - speeds[row])

    def reference(quantity: int) -> float:
        return FINAL_PHASE[quantity, row] + share * (
            FINAL_PHASE[quantity, row + 1] - FINAL_PHASE[quantity, row]
        )

    climb_ft_s, drag, range_nmi = reference(1), reference(2), reference(3)
    per_drag, per_climb, per_lift = reference(4), reference(5), reference(6)
    range_nmi += per_drag * (now.drag - drag) + per_climb * (now.climb_ft_s - climb_ft_s)
    range_nmi += pad.last_range_nmi - FINAL_PHASE[3, 0]
    state.has_passed = 1.0 if state.has_passed or now.is_past else 0.0
    lift = pad.final_lift + pad.overcontrol * (now.range_nmi - range_nmi) / per_lift
    state.lift = -pad.most_lift if state.has_passed else lift

    most = pad.most_load_g * GRAVITY_FT_S2
    if now.drag > 0.5 * most:
        room = (
            2.0 * SCALE_HEIGHT_FT * (most - now.drag) * (now.excess_weight / pad.most_load_g + pad.most_lift)
        )
        sink_squared = room + (2.0 * SCALE_HEIGHT_FT * most / now.speed_ft_s) ** 2
        if now.drag > most or -now.climb_ft_s > math.sqrt(max(sink_squared, 0.0)):
            state.lift = pad.most_lift


@routine
def _roll(pad: Any, state: Any, now: _Now, may_reverse: bool) -> None:
    """LIMITL/D. It keeps 15 deg of bank while the site is to that side, and reverses at the band's edge."""
    lift, old_side = state.lift, state.side
    if not state.has_passed:
        band = pad.band_per_lift * pad.most_lift * (now.excess_weight + 1.0) + pad.least_band_rad
        wrong_side = -state.side * now.site_to_right_rad
        if abs(lift) >= _NEARLY_ALL * pad.most_lift:
            band *= 0.5
            if wrong_side < 0.0:
                lift = math.copysign(_NEARLY_ALL * pad.most_lift, lift)
        if wrong_side > band and may_reverse:
            state.side = -state.side
    size_rad = math.acos(min(max(lift / pad.most_lift, -1.0), 1.0))
    if state.is_over_the_top or state.side == old_side:
        turns_rad = the_short_way(state.command_rad, old_side * 0.5 * math.pi) - old_side * 0.5 * math.pi
        state.command_rad = turns_rad + state.side * size_rad
    else:
        state.command_rad = the_short_way(state.command_rad, state.side * size_rad)


@routine
def _cycle(pad: Any, state: Any, now: _Now) -> None:
    """One phase may hand over to the next within a cycle."""
    state.is_over_the_top = 0.0
    if state.phase == _BEFORE_ENTRY:
        if now.drag > _SENSIBLE_FT_S2:
            _enter(pad, state, now)
    elif state.phase == _INITIAL_ROLL and now.climb_ft_s > -pad.hunt_sink_ft_s:
        state.phase, state.climb_lift, state.climb_lift_step = _HUNTING, pad.first_climb_lift, -0.05
    if state.phase == _INITIAL_ROLL and now.drag > state.holding_drag:
        _hold_drag(pad, state, now)
    if state.phase == _HUNTING:
        found = hunt(pad, state, now)
        state.phase = _CLIMBING if found == FOUND else _FINAL if found == NO_CLIMB else _HUNTING
        if state.phase == _HUNTING:
            _hold_drag(pad, state, now)
    if state.phase == _CLIMBING:
        _control_climb(pad, state, now)
    if state.phase == _COASTING and now.drag > LAST_DRAG_FT_S2 + 0.5:  # KDMIN
        state.phase = _FINAL
    if state.phase == _COASTING:
        if now.drag < _SENSIBLE_FT_S2:
            state.command_rad = the_short_way(state.command_rad, 0.0)
    elif state.phase != _FINAL or now.speed_ft_s > pad.quit_ft_s:
        if state.phase == _FINAL:
            _final_phase(pad, state, now)
        _roll(pad, state, now, state.phase != _CLIMBING or now.drag < 140.0)  # C21


@kernel("Apollo's guidance")
def _bank_rad(inputs: Any, memory: Any, data: Any) -> float:
    told, pad = as_record(inputs, INPUT_COUNT, _INPUTS), as_record(data, _PAD_COUNT, _PAD)
    state = as_record(memory, _STATE_COUNT, _STATE)
    if state.side == 0.0:
        state.lift, state.exit_drag, state.gain_share, state.has_passed = (
            pad.most_lift,
            LAST_DRAG_FT_S2,
            1.0,
            1.0,
        )
        _targeted(pad, state, told)  # for the range, which the time of arrival needs
        state.side = math.copysign(1.0, _targeted(pad, state, told).site_to_right_rad)
    if told.time_s > state.due_s - 1e-6:
        state.due_s = max(state.due_s + _CYCLE_S, told.time_s)
        _cycle(pad, state, _targeted(pad, state, told))
    return float(state.command_rad)
