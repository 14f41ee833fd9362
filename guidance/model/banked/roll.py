"""The quickest roll onto a command, within limits on the rate and the acceleration.

It is in closed form over a guidance interval, so the bank does not depend on the integrator's step.
"""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import absolute, clamp, larger, smaller, sqrt, where
from guidance.compiled.precision import single

_SLIGHT_RAD_S = 0.005  # a manoeuvre that changes the rate by less is as good as smooth
_SAME_TIME_S = 1e-4
GENTLE_RAD_S2 = 0.25  # up to this acceleration a step may cross the roll's corners; see `bank_midway_rad`


class RollLimits(NamedTuple):
    rate_rad_s: float = 1e3  # the defaults are as good as none
    acceleration_rad_s2: float = 1e9


class Roll(NamedTuple):
    """A bank angle and its rate. As a command, it is the bank wanted at the end of an interval."""

    bank_rad: Real
    rate_rad_s: Real


class Manoeuvre(NamedTuple):
    """Relative to the moving command it speeds up, coasts and slows down; then it follows the command."""

    start: Roll
    command_rate_rad_s: Real
    acceleration_rad_s2: Real  # of the first part, with its sign
    speeding_s: Real
    coasting_s: Real
    slowing_s: Real


@formula
def plan_roll(limits: RollLimits, start: Roll, command: Roll, interval_s: Real) -> Manoeuvre:
    most = limits.acceleration_rad_s2
    command_rate = clamp(command.rate_rad_s, -limits.rate_rad_s, limits.rate_rad_s)
    gap = command.bank_rad - command_rate * interval_s - start.bank_rad
    closing = start.rate_rad_s - command_rate
    # Mirrored, if need be, so that the first acceleration is positive.
    side = where(gap - closing * absolute(closing) * (0.5 / most) >= 0.0, 1.0, -1.0)
    gap, closing = side * gap, side * closing
    peak = smaller(
        sqrt(larger(most * gap + 0.5 * closing * closing, 0.0)), limits.rate_rad_s - side * command_rate
    )
    coasted = gap - (peak * peak - 0.5 * closing * closing) * (1.0 / most)
    return Manoeuvre(
        start,
        command_rate,
        side * most,
        larger((peak - closing) * (1.0 / most), 0.0),
        larger(coasted, 0.0) / larger(peak, 1e-12),
        peak * (1.0 / most),
    )


@formula
def smooth_until_s(plan: Manoeuvre, elapsed_s: Real, latest_s: Real) -> Real:
    """The next time at which the acceleration jumps. An integrator that steps over one loses its order."""
    is_marked = absolute(plan.acceleration_rad_s2) * larger(plan.speeding_s, plan.slowing_s) > _SLIGHT_RAD_S
    coasted_s = plan.speeding_s + plan.coasting_s
    for corner_s in (coasted_s + plan.slowing_s, coasted_s, plan.speeding_s):
        is_ahead = (corner_s > elapsed_s + _SAME_TIME_S) & (corner_s < latest_s - _SAME_TIME_S)
        latest_s = where(is_marked & is_ahead, corner_s, latest_s)
    return latest_s


@formula
def bank_midway_rad(plan: Manoeuvre, from_s: Real, step_s: Real) -> Real:
    """The bank in the middle of a step, moved so that Simpson's rule gives the step's exact mean."""
    per_step, coasted_s = 1.0 / single(step_s), plan.speeding_s + plan.coasting_s

    def shortfall(corner_s: Real) -> Real:
        share = clamp(single(corner_s - from_s) * per_step, 0.0, 1.0)
        nearer = smaller(share, 1.0 - share)
        return nearer * nearer * (1.0 - 2.0 * share)

    corners = shortfall(coasted_s + plan.slowing_s) - shortfall(coasted_s) - shortfall(plan.speeding_s)
    moved_rad = single(0.125 * plan.acceleration_rad_s2 * step_s * step_s) * corners
    return single(roll_at(plan, from_s + 0.5 * step_s).bank_rad) + moved_rad


@formula
def roll_at(plan: Manoeuvre, elapsed_s: Real) -> Roll:
    speeding_s = smaller(elapsed_s, plan.speeding_s)
    coasting_s = clamp(elapsed_s - plan.speeding_s, 0.0, plan.coasting_s)
    slowing_s = clamp(elapsed_s - plan.speeding_s - plan.coasting_s, 0.0, plan.slowing_s)
    first = plan.start.rate_rad_s - plan.command_rate_rad_s
    peak = first + plan.acceleration_rad_s2 * speeding_s
    last = peak - plan.acceleration_rad_s2 * slowing_s
    gained = 0.5 * (first + peak) * speeding_s + peak * coasting_s + 0.5 * (peak + last) * slowing_s
    return Roll(
        plan.start.bank_rad + plan.command_rate_rad_s * elapsed_s + gained, plan.command_rate_rad_s + last
    )
