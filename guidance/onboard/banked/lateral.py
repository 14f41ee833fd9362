"""To which side the lift points: the law gives only the size of the bank."""

import math
from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.elementary import sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, fill, larger, smaller, sqrt, where
from guidance.model.banked.roll import RollLimits
from guidance.model.profile import Profile, look_up

_FREE_M_S2 = 0.1  # with less lift than this a reversal disturbs nothing
_WARNING_S = 15.0  # before a reversal, over which the law is told of its kick


class Lateral(NamedTuple):
    """A reversal comes when the site is further to the wrong side than a share of the reach that is left."""

    share: Profile  # by progress
    floor_m: float
    through_down_above_rad: float  # from a smaller bank it rolls through lift up
    anticipation: float  # the share of a reversal's kick that the law is told of beforehand
    roll_limits: RollLimits


class Steering(NamedTuple):
    side: Real  # 1 right, -1 left
    turns_rad: Real  # whole turns, from reversals through lift down
    left_s: Real  # of the reversal under way
    left_lift_s: Real  # its extra upward lift, in seconds of all the lift, for each second left
    coming_lift_s: Real  # the same in all, for what is left of it or for the one that is near


class Situation(NamedTuple):
    progress: Real
    progress_per_s: Real
    error_m: Real  # how far to the right of the end the site would be, with no more lift to either side
    reach_m: Real  # what would be left after a reversal that began now
    lift_m_s2: Real
    closing_m_s: Real  # of the error, if all the lift were sideways


class Reversal(NamedTuple):
    """One that would begin now."""

    is_down: Real  # it rolls through lift down
    duration_s: Real
    lift_s: Real  # its extra upward lift, in seconds of all the lift
    sine: Real  # of the bank


@formula
def first_steering(like: Real) -> Steering:
    zero = fill(like, 0.0)
    return Steering(zero + 1.0, zero, zero, zero, zero)


@formula
def reversal_from(lateral: Lateral, bank_rad: Real) -> Reversal:
    """From a bank of this size to its mirror image."""
    is_down = bank_rad > lateral.through_down_above_rad
    half_rad = larger(where(is_down, math.pi - bank_rad, bank_rad), 1e-3)
    duration_s = roll_time_s(lateral.roll_limits, 2.0 * half_rad)
    sine, cosine = sincos(half_rad)
    lift_s = where(is_down, -duration_s, duration_s) * (sine / half_rad - cosine)
    return Reversal(is_down, duration_s, lift_s, sine)


@formula
def steer(
    lateral: Lateral, last: Steering, now: Situation, reversal: Reversal, interval_s: float, is_first: bool
) -> Steering:
    """Which side to be on, and what is left of a reversal."""
    if is_first:
        side = where(now.error_m < 0.0, -last.side, last.side)
        return Steering(side, last.turns_rad, last.left_s, last.left_lift_s, last.coming_lift_s)
    duration_s, lift_s = reversal.duration_s, reversal.lift_s
    share, _ = look_up(lateral.share, now.progress)
    band_m = lateral.floor_m + share * now.reach_m * clamp(now.lift_m_s2 * (1.0 / _FREE_M_S2), 0.1, 1.0)
    room_m, left_s = band_m + last.side * now.error_m, larger(last.left_s - interval_s, 0.0)
    has_time = now.progress + 0.5 * duration_s * now.progress_per_s < 1.0
    is_due = (room_m < 0.0) & (left_s == 0.0) & has_time
    left_s, left_lift_s = (
        where(is_due, duration_s, left_s),
        where(is_due, lift_s / duration_s, last.left_lift_s),
    )

    until_s = room_m / larger((1.0 + share) * now.closing_m_s * reversal.sine, 1e-6)
    nearness = where(has_time, clamp(1.0 - until_s * (1.0 / _WARNING_S), 0.0, 1.0), 0.0)
    return Steering(
        side=where(is_due, -last.side, last.side),
        turns_rad=last.turns_rad + where(is_due & reversal.is_down, math.tau * last.side, 0.0),
        left_s=left_s,
        left_lift_s=left_lift_s,
        coming_lift_s=lateral.anticipation * where(left_s > 0.0, left_s * left_lift_s, nearness * lift_s),
    )


@formula
def roll_time_s(limits: RollLimits, angle_rad: Real) -> Real:
    peak = smaller(sqrt(angle_rad * limits.acceleration_rad_s2), limits.rate_rad_s)
    return angle_rad / peak + peak * (1.0 / limits.acceleration_rad_s2)
