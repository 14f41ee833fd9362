"""A numerical predictor-corrector after Lu (2014), with the skip logic of Brunner and Lu (2008).

The size of the bank runs linearly in energy from its present value to a fixed last one. At every call the
flight is integrated to its end, and one safeguarded Newton step on the present value nulls the range.
"""

import math
from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import arctan2, sincos
from guidance.compiled.jit import formula, subformula
from guidance.compiled.lanes import absolute, any_lane, clamp, fill, larger, negate, smaller, sqrt, where
from guidance.compiled.precision import double
from guidance.model.banked.roll import Roll
from guidance.model.banked.track import Course, Glide, airflow, glide_rates, progress_of, progress_rate
from guidance.onboard.banked import pilot
from guidance.onboard.banked.lateral import Lateral, Situation, Steering, first_steering, reversal_from, steer
from guidance.onboard.banked.navigator import Navigation
from guidance.onboard.banked.senses import Beliefs, Scales, Senses, drag_altitude_m, first_scales, senses_of

_MOST_STEPS = 400
_HALVINGS = 2
_NUDGE_RAD = 0.003  # for the slope
_HANDOVER = 1.3  # times `skip_end_m`; any nearer, and the present bank would have no hold on the skip
_HOPELESS_SHARE = 0.3  # of the range: a prediction that overshoots by this much is cut off


class Relief(NamedTuple):
    """Altitude-rate feedback, which keeps the load that is expected `ahead_s` from now under a limit."""

    load_m_s2: float
    ahead_s: float
    gain_per_s: float
    scale_height_m: float


class Stepping(NamedTuple):
    """The most that one Runge-Kutta step may take. Energy alone would not do: it stands still in a skip."""

    speed_share: float
    climb_m: float
    time_s: float


class Corrector(NamedTuple):
    beliefs: Beliefs
    course: Course
    lateral: Lateral
    relief: Relief
    stepping: Stepping
    end_speed_m_s: float
    end_energy_j_kg: float
    first_bank_rad: float  # the first guess
    last_bank_rad: float
    skip_end_m: float  # the range to go at which a skip's bank has become `skip_bank_rad`
    skip_bank_rad: float
    largest_step_rad: float
    close_enough_m: float
    hold_speed_m_s: float  # below it the bank is no longer corrected
    lead_s: float


class Memory(NamedTuple):
    scales: Scales
    steering: Steering
    planned_rad: Real  # before the load relief
    bank_rad: Real  # the size of the last command


class Point(NamedTuple):
    """Of a prediction; or its rate."""

    glide: Glide
    range_to_go_m: Real


class Start(NamedTuple):
    point: Point
    lift_scale: Real
    per_energy: Real  # 1 / the energy that is left to lose
    per_skip_m: Real  # 1 / what is left of the skip; 0 after it


class Prediction(NamedTuple):
    short_m: Real
    reach_m: Real  # as in `Situation`
    drift_m: Real  # to the right, by the planet's spin


@formula
def _energy_left_j_kg(own: Corrector, state: Glide) -> Real:
    track = own.beliefs.track
    potential = track.weight_m_s2 * track.radius_m * state.altitude_m / (track.radius_m + state.altitude_m)
    return potential + 0.5 * state.speed_m_s * state.speed_m_s - own.end_energy_j_kg


@formula
def _relieved_cosine(relief: Relief, cosine: Real, state: Glide, lift: Real, drag: Real) -> Real:
    load = sqrt(lift * lift + drag * drag)
    growth_per_s = (relief.load_m_s2 - load) / (load * relief.ahead_s)
    least_climb = -relief.scale_height_m * (growth_per_s + 2.0 * drag / state.speed_m_s)
    climb = state.speed_m_s * state.angle_rad * (1.0 - state.angle_rad * state.angle_rad * (1.0 / 6.0))
    return smaller(cosine + larger(relief.gain_per_s * (least_climb - climb) / lift, 0.0), 1.0)


@formula
def _rates(own: Corrector, start: Start, present_rad: Real, at: Point) -> tuple[Point, Real, Real]:
    """The rates along the plan, the lift that points sideways, and the drag."""
    skip_left = clamp((at.range_to_go_m - own.skip_end_m) * start.per_skip_m, 0.0, 1.0)
    early_rad = own.skip_bank_rad + where(start.per_skip_m > 0.0, skip_left, 1.0) * (
        present_rad - own.skip_bank_rad
    )
    energy_left = clamp(_energy_left_j_kg(own, at.glide) * start.per_energy, 0.0, 1.0)
    bank_rad = own.last_bank_rad + energy_left * (early_rad - own.last_bank_rad)
    flow = airflow(own.beliefs.track, at.glide.altitude_m, at.glide.speed_m_s, start.lift_scale)
    cosine = _relieved_cosine(own.relief, sincos(bank_rad)[1], at.glide, flow.lift_m_s2, flow.drag_m_s2)
    rates, range_rate = glide_rates(own.beliefs.track, at.glide, flow.drag_m_s2, flow.lift_m_s2 * cosine)
    return (
        Point(rates, -range_rate),
        flow.lift_m_s2 * sqrt(larger(1.0 - cosine * cosine, 0.0)),
        flow.drag_m_s2,
    )


@formula
def _moved(at: Point, rate: Point, time_s: Real) -> Point:
    glide = Glide(
        at.glide.altitude_m + time_s * rate.glide.altitude_m,
        at.glide.speed_m_s + time_s * rate.glide.speed_m_s,
        at.glide.angle_rad + time_s * rate.glide.angle_rad,
    )
    return Point(glide, at.range_to_go_m + time_s * rate.range_to_go_m)


@formula
def _step_s(own: Corrector, at: Point, rate: Point, drag_m_s2: Real) -> Real:
    most, near_limit = own.stepping, smaller(drag_m_s2 * (1.0 / own.relief.load_m_s2), 1.0)
    per_s = larger(drag_m_s2 / (most.speed_share * at.glide.speed_m_s), 1.0 / most.time_s)
    per_s = larger(absolute(rate.glide.altitude_m) * (1.0 / most.climb_m), per_s)
    return 1.0 / larger(0.5 * own.relief.gain_per_s * near_limit, per_s)  # or the relief would be unstable


@subformula
def _predict(own: Corrector, start: Start, present_rad: Real, is_wanted: Real) -> Prediction:
    """Only the lanes in `is_wanted` are integrated to the end."""
    track, at, going = own.beliefs.track, start.point, is_wanted
    reach_m = drift_m = fill(present_rad, 0.0)
    for _ in range(_MOST_STEPS):
        if not any_lane(going):
            break
        first, _, drag = _rates(own, start, present_rad, at)
        whole_s = _step_s(own, at, first, drag)
        to_end_s = (at.glide.speed_m_s - own.end_speed_m_s) / larger(-first.glide.speed_m_s, 1e-3)
        step_s = where(going, smaller(to_end_s, whole_s), 0.0)
        midway = _moved(at, first, 0.5 * step_s)
        second, sideways, _ = _rates(own, start, present_rad, midway)
        third, _, _ = _rates(own, start, present_rad, _moved(at, second, 0.5 * step_s))
        fourth, _, _ = _rates(own, start, present_rad, _moved(at, third, step_s))
        sixth_s = step_s * (1.0 / 6.0)
        at = _moved(_moved(at, first, sixth_s), fourth, sixth_s)
        at = _moved(_moved(at, second, 2.0 * sixth_s), third, 2.0 * sixth_s)
        lever_m = track.radius_m * sincos(larger(midway.range_to_go_m, 0.0) * (1.0 / track.radius_m))[0]
        reach_m += where(going, step_s * lever_m * sideways / midway.glide.speed_m_s, 0.0)
        drift_m += where(going, step_s * lever_m * track.side_turning_rad_s, 0.0)
        is_hopeless = at.range_to_go_m < -_HOPELESS_SHARE * own.course.range_m
        is_slow = absolute(at.glide.speed_m_s - own.end_speed_m_s) < 0.002 * own.end_speed_m_s
        going = going & negate(is_hopeless | is_slow) & (at.glide.speed_m_s > 0.0)
    return Prediction(at.range_to_go_m, reach_m, drift_m)


@formula
def _corrected_rad(own: Corrector, start: Start, planned_rad: Real, short_m: Real, is_wanted: Real) -> Real:
    """One Newton step, halved while it does not shrink the miss. More bank never flies further."""
    nudge_rad = where(planned_rad < 0.5 * math.pi, _NUDGE_RAD, -_NUDGE_RAD)
    slope = (_predict(own, start, planned_rad + nudge_rad, is_wanted).short_m - short_m) / nudge_rad
    step_rad = clamp(-short_m / larger(slope, 1e-6), -own.largest_step_rad, own.largest_step_rad)
    step_rad = where(is_wanted, clamp(planned_rad + step_rad, 0.0, math.pi) - planned_rad, 0.0)
    is_doubtful = absolute(step_rad) > _NUDGE_RAD
    for _ in range(_HALVINGS):
        tried_m = _predict(own, start, planned_rad + step_rad, is_doubtful).short_m
        is_doubtful = is_doubtful & (tried_m * short_m < 0.0) & (absolute(tried_m) > absolute(short_m))
        step_rad = where(is_doubtful, 0.5 * step_rad, step_rad)
    return planned_rad + step_rad


@formula
def _start(own: Corrector, senses: Senses, last: Memory) -> tuple[Start, Point]:
    """The state at which the command will take hold, with a reversal's kick; and its present rate."""
    track, here, forces = own.beliefs.track, senses.here, senses.filtered
    altitude_m = drag_altitude_m(track.air, here.altitude_m, senses.scales.drag.scale)
    state = Glide(altitude_m, here.speed_m_s, here.angle_rad)
    rates, range_rate = glide_rates(track, state, forces.drag, forces.lift * sincos(last.bank_rad)[1])
    rate, kick_rad = Point(rates, -range_rate), last.steering.coming_lift_s * forces.lift / here.speed_m_s
    kicked = Glide(altitude_m, here.speed_m_s, here.angle_rad + kick_rad)
    point = _moved(Point(kicked, here.range_to_go_m), rate, own.lead_s)
    is_skipping = point.range_to_go_m > _HANDOVER * own.skip_end_m
    per_skip_m = where(is_skipping, 1.0 / (point.range_to_go_m - own.skip_end_m), 0.0)
    per_energy = 1.0 / larger(_energy_left_j_kg(own, point.glide), 1.0)
    return Start(point, senses.scales.lift_to_drag.scale, per_energy, per_skip_m), rate


@pilot.memory_at_entry.register(Corrector)
def _first_memory(own: Corrector, like: Real) -> Memory:
    bank_rad = fill(like, own.first_bank_rad)
    return Memory(double(first_scales(own.beliefs, like)), first_steering(like), bank_rad, bank_rad)


@pilot.next_roll.register(Corrector)
def _next_roll(
    own: Corrector, navigation: Navigation, last: Memory, cycle: pilot.Cycle, work: int
) -> tuple[Roll, Memory]:
    track, interval_s = own.beliefs.track, own.beliefs.interval_s
    senses = double(senses_of(own.beliefs, navigation, last.scales, cycle.time_s))
    here, lift = senses.here, senses.filtered.lift
    start, rate = _start(own, senses, last)
    is_running = (cycle.running > 0.0) & (start.point.glide.speed_m_s > own.end_speed_m_s)
    ahead = _predict(own, start, last.planned_rad, is_running)
    is_off = is_running & (absolute(ahead.short_m) > own.close_enough_m)
    is_off = is_off & (here.speed_m_s > own.hold_speed_m_s)
    planned_rad = _corrected_rad(own, start, last.planned_rad, ahead.short_m, is_off)
    cosine = _relieved_cosine(
        own.relief, sincos(planned_rad)[1], start.point.glide, lift, senses.filtered.drag
    )
    bank_rad = arctan2(sqrt(larger(1.0 - cosine * cosine, 0.0)), cosine)

    reversal = reversal_from(own.lateral, last.bank_rad)
    lever_m = track.radius_m * sincos(here.range_to_go_m * (1.0 / track.radius_m))[0]
    closing_m_s = lever_m * lift / here.speed_m_s
    situation = Situation(
        progress_of(own.course, here.range_to_go_m, here.speed_m_s),
        progress_rate(own.course, here.speed_m_s, -rate.range_to_go_m, rate.glide.speed_m_s),
        here.site_to_right_m - ahead.drift_m,
        larger(ahead.reach_m - closing_m_s * reversal.sine * reversal.duration_s, 0.0),
        lift,
        closing_m_s,
    )
    steering = steer(own.lateral, last.steering, situation, reversal, interval_s, cycle.is_first)
    turning = (0.0 if cycle.is_first else 1.0 / interval_s) * steering.side * (bank_rad - last.bank_rad)
    command = Roll(steering.turns_rad + steering.side * bank_rad, turning)
    return command, Memory(senses.scales, steering, planned_rad, bank_rad)
