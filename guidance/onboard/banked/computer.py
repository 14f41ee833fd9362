"""The banked capsule's guidance cycle: estimator, predictor, control generator or fallback, lateral logic,
hold and limiter.
"""

import math
from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import arctan2, exp, sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import any_lane, clamp, fill, larger, where, where_each
from guidance.compiled.precision import double, single
from guidance.goals.goal import law_inputs, lever_m, progress_of, progress_rate
from guidance.model.banked.roll import Roll
from guidance.model.banked.track import Glide, glide_rates, moved
from guidance.model.profile import Profile, look_up
from guidance.onboard.banked import pilot
from guidance.onboard.banked.corrector import Command, Corrector, Plan, correct
from guidance.onboard.banked.entry_box import EntryBox, misfit
from guidance.onboard.banked.lateral import Lateral, Situation, Steering, first_steering, reversal_from, steer
from guidance.onboard.banked.limiter import Limiter, limited_bank_rad
from guidance.onboard.banked.navigator import Navigation
from guidance.onboard.banked.senses import Beliefs, Scales, Senses, drag_altitude_m, first_scales, senses_of
from guidance.onboard.surface import Surface, Trusted, Workspace, new_workspace, stations, surface_control

_FARTHEST_LOG = 20.0
_THIN_AIR_M_S2 = 0.2  # of drag; with less, an entry from further out may still be on its way to the data


class Loaded(NamedTuple):
    """Everything the computer knows before entry, for one cell of a law."""

    beliefs: Beliefs
    box: EntryBox
    surface: Surface
    is_log_tangent: bool  # the surface gives ln(tan(bank / 2)), and else the bank
    trusted: Trusted
    lead_s: float  # how far ahead the state is predicted
    smoothing_s: float  # the time constant of the hold
    to_go_m: Profile  # by progress: the reach that is left, and the drift to the right from the spin
    lateral: Lateral
    is_limited: bool
    limiter: Limiter
    handover_reach: float  # once the law's inputs are further out than this, the fallback flies to the end
    handover_misfit: float  # and from the start, if the entry is further than this outside the box
    fallback: Corrector


class Memory(NamedTuple):
    scales: Scales
    steering: Steering
    bank_rad: Real  # its size
    excursion: Real  # the furthest out the law's inputs have been; above 1 they left its data
    handed_over: Real  # 1 once the fallback flies, else 0
    plan: Plan  # the fallback's


@formula
def first_memory(loaded: Loaded, like: Real) -> Memory:
    scales, zero = first_scales(loaded.beliefs, like), fill(like, 0.0)
    plan = Plan(zero + loaded.fallback.first_offset_rad, zero)
    return single(Memory(scales, first_steering(like), zero + 0.5 * math.pi, zero, zero, plan))


@formula
def _own_bank_rad(
    loaded: Loaded, senses: Senses, fitted: Real, last_rad: Real, is_on_surface: Real, is_first: bool
) -> Real:
    """The size of the bank from the surface's value, through the hold and the limiter."""
    interval_s = loaded.beliefs.interval_s
    if loaded.is_log_tangent:
        fitted = 2.0 * arctan2(exp(clamp(fitted, -_FARTHEST_LOG, _FARTHEST_LOG)), fill(fitted, 1.0))
    bank_rad = clamp(fitted, 0.0, math.pi)
    if not is_first:
        change = where(is_on_surface, bank_rad - last_rad, 0.0)
        bank_rad = last_rad + change * (interval_s / (interval_s + loaded.smoothing_s))
    if loaded.is_limited:
        bank_rad = limited_bank_rad(loaded.limiter, loaded.beliefs.track, senses, bank_rad, last_rad)
    return bank_rad


@formula
def guide(
    loaded: Loaded, navigation: Navigation, last: Memory, time_s: Real, is_first: bool, work: Workspace
) -> tuple[Roll, Memory]:
    """The command for the end of the next interval."""
    track, goal, interval_s = loaded.beliefs.track, loaded.beliefs.goal, loaded.beliefs.interval_s
    senses = senses_of(loaded.beliefs, navigation, last.scales, time_s)
    here, lift, lift_scale = senses.here, senses.filtered.lift, senses.scales.lift_to_drag.scale
    altitude_m = drag_altitude_m(track.air, here.altitude_m, senses.scales.drag.scale)
    state = Glide(altitude_m, here.speed_m_s, here.angle_rad)
    rates, range_rate = glide_rates(track, state, senses.filtered.drag, lift * sincos(last.bank_rad)[1])
    progress = progress_of(goal, here.range_to_go_m, state)
    pace = progress_rate(goal, state, rates, range_rate)

    reversal = reversal_from(loaded.lateral, last.bank_rad)
    reach_m, _ = look_up(loaded.to_go_m, progress + pace * reversal.duration_s)
    _, drift_m = look_up(loaded.to_go_m, progress)
    closing_m_s = lever_m(goal, track, here.range_to_go_m) * lift / state.speed_m_s
    situation = Situation(
        progress, pace, here.site_to_right_m - drift_m, lift_scale * reach_m, lift, closing_m_s
    )

    plan = Plan(last.plan.offset_rad, here.range_to_go_m) if is_first else last.plan
    is_handed_over, corrected_rad = last.handed_over > 0.0, last.bank_rad
    if any_lane(is_handed_over):
        before = Command(last.bank_rad, last.steering.coming_lift_s, reversal)
        correction = correct(loaded.fallback, track, goal, senses, plan, before, is_handed_over)
        plan, corrected_rad = correction.plan, correction.bank_rad
        situation = where_each(is_handed_over, correction.situation, situation)
    steering = steer(loaded.lateral, last.steering, situation, reversal, interval_s, is_first)

    lead_s = loaded.lead_s + 0.5 * (interval_s - 1.0)
    led = moved(state, rates, lead_s)
    kick_rad = steering.coming_lift_s * lift / state.speed_m_s
    predicted = Glide(led.altitude_m, led.speed_m_s, led.angle_rad + kick_rad)
    inputs = law_inputs(goal, lift_scale, here.range_to_go_m - lead_s * range_rate, predicted)
    ahead = progress + lead_s * pace
    fitted, excursion = surface_control(
        loaded.surface, ahead * stations(loaded.surface), inputs, loaded.trusted, work
    )
    bank_rad = _own_bank_rad(loaded, senses, fitted, last.bank_rad, ahead < 1.0, is_first)
    bank_rad = where(is_handed_over, corrected_rad, bank_rad)
    rate = (0.0 if is_first else 1.0 / interval_s) * steering.side * (bank_rad - last.bank_rad)
    command = double(Roll(steering.turns_rad + steering.side * bank_rad, rate))

    excursion = where(ahead < 1.0, excursion, 0.0)
    has_begun = (ahead > 0.0) | (senses.filtered.drag > _THIN_AIR_M_S2)
    handed_over = where(has_begun & (excursion > loaded.handover_reach), 1.0, last.handed_over)
    if is_first:
        outside = misfit(loaded.beliefs, loaded.box, navigation.position, navigation.velocity)
        handed_over = where(outside > loaded.handover_misfit, 1.0, handed_over)
    memory = Memory(senses.scales, steering, bank_rad, larger(excursion, last.excursion), handed_over, plan)
    return command, memory


pilot.workspace_for.register(Loaded, lambda loaded, lanes: new_workspace(loaded.surface, lanes, 0))
pilot.memory_at_entry.register(Loaded, first_memory)
pilot.report_of.register(
    Loaded, lambda loaded, memory, like: pilot.Report(memory.excursion, memory.handed_over)
)


@pilot.next_roll.register(Loaded)
def _next_roll(
    loaded: Loaded, navigation: Navigation, last: Memory, cycle: pilot.Cycle, work: Workspace
) -> tuple[Roll, Memory]:
    return guide(loaded, navigation, last, cycle.time_s, cycle.is_first, work)
