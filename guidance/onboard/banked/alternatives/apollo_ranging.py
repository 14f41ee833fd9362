"""Apollo's entry guidance, part 1: its constants, and the search for a climb that flies the range.

Written from the equations of the flight listing (Comanche 055, pages 844 to 882), in its feet, seconds and
nautical miles. Words in capitals are the listing's names. Its "drag" is the whole sensed acceleration.
"""

import math
from typing import Any

from guidance.compiled.jit import routine

CIRCULAR_FT_S = 25766.1973  # VSAT
RADIUS_FT = 21202900.0  # RE
SCALE_HEIGHT_FT = 28500.0  # HS
GRAVITY_FT_S2 = 32.2  # GS
NMI_PER_RAD = 3437.7468
PULL_OUT_FT = 2 * 1.25 * SCALE_HEIGHT_FT  # 2 C1 HS
LAST_DRAG_FT_S2 = 6.0  # Q7F

_SLOWEST_EXIT_FT_S = 18000.0  # VLMIN
_CLOSE_NMI = 25.0
_MOST_TRIES = 20

TOO_FAR, FOUND, NO_CLIMB = 0, 1, 2
PLAN_FIELDS = (
    "climb_lift",  # LEWD, a lift-to-drag ratio like every "lift" here
    "climb_lift_step",  # DLEWD
    "old_overshoot_nmi",  # DIFFOLD
    "is_iterating",  # HIND
    "level_ft_s",  # V1: the speed at the bottom of the pull-out
    "level_drag",  # A0
    "gain_drag",  # A1
    "alpha",  # ALP
    "speed_factor",  # FACT1
    "drag_factor",  # FACT2
    "exit_ft_s",  # VL
    "exit_drag",  # Q7
    "hook_ft_s",  # VS1: from here on gravity bends the climb
    "hook_span_ft_s",  # DVL
    "hook_drag",  # DHOOK
    "hook",  # AHOOKDV
)


@routine
def climb_speed_ft_s(plan: Any, drag: float) -> float:
    """On the planned climb, at this drag."""
    return plan.speed_factor * (1.0 - math.sqrt(max(plan.drag_factor * drag + plan.alpha, 0.0)))


@routine
def _climb_drag(plan: Any, speed_ft_s: float) -> float:
    return ((1.0 - speed_ft_s / plan.speed_factor) ** 2 - plan.alpha) / plan.drag_factor


@routine
def _plan_pull_out(pad: Any, plan: Any, now: Any) -> None:
    lift = pad.most_lift if now.climb_ft_s < 0.0 else plan.climb_lift
    level_ft_s = now.speed_ft_s + now.climb_ft_s / lift
    plan.level_drag = (level_ft_s / now.speed_ft_s) ** 2 * (
        now.drag + now.climb_ft_s**2 / (lift * PULL_OUT_FT)
    )
    plan.gain_drag = plan.level_drag if now.climb_ft_s < 0.0 else now.drag
    plan.level_ft_s = level_ft_s - (1000.0 if plan.lift < 0.0 else 0.0)  # the time to roll over
    plan.alpha = PULL_OUT_FT * plan.level_drag / (plan.climb_lift * plan.level_ft_s**2)
    plan.speed_factor = plan.level_ft_s / (1.0 - plan.alpha)
    plan.drag_factor = plan.alpha * (plan.alpha - 1.0) / plan.level_drag
    plan.exit_ft_s = climb_speed_ft_s(plan, plan.exit_drag)


@routine
def _exit_angles_rad(plan: Any) -> tuple[float, float]:
    """GAMMAL, and the mean over the climb (GAMMAL1). A climb that levels off early ends there."""
    straight = plan.climb_lift * (plan.level_ft_s - plan.exit_ft_s) / plan.exit_ft_s
    plan.hook_ft_s = min(plan.level_ft_s, CIRCULAR_FT_S)
    plan.hook_span_ft_s = span = plan.hook_ft_s - plan.exit_ft_s
    plan.hook_drag = _climb_drag(plan, plan.hook_ft_s)
    plan.hook = 0.25 * (plan.hook_drag / plan.exit_drag - 1.0)
    bend = GRAVITY_FT_S2 * span / (plan.hook_drag * plan.exit_ft_s)
    angle = straight - bend * (1.0 + plan.hook) * span / plan.exit_ft_s
    if angle < 0.0:
        plan.exit_ft_s += angle * plan.exit_ft_s / (plan.climb_lift - bend * (2.0 + 3.0 * plan.hook))
        plan.exit_drag, angle = _climb_drag(plan, plan.exit_ft_s), 0.0
    return angle, 0.5 * (straight + angle)


@routine
def _predicted_range_nmi(pad: Any, plan: Any, now: Any) -> float:
    angle, mean_angle = _exit_angles_rad(plan)
    squared, cosine = (plan.exit_ft_s / CIRCULAR_FT_S) ** 2, 1.0 - 0.5 * angle * angle
    eccentricity = math.sqrt(1.0 + (squared - 2.0) * squared * cosine * cosine)
    coast_rad = 2.0 * math.asin(min(squared * cosine * angle / eccentricity, 1.0))
    thinning = plan.level_drag * plan.exit_ft_s**2 / (plan.exit_drag * plan.level_ft_s**2)
    climb_rad = SCALE_HEIGHT_FT / RADIUS_FT * math.log(thinning) / mean_angle
    pull_out_rad = -now.climb_ft_s * now.speed_ft_s / (plan.level_drag * pad.most_lift * RADIUS_FT)
    final_nmi = -1152.0 + 500.0 * pad.most_lift + 0.07 * plan.exit_ft_s + 7050.0 * (0.0349 - angle)
    return NMI_PER_RAD * (coast_rad + climb_rad + pull_out_rad) + final_nmi


@routine
def hunt(pad: Any, plan: Any, now: Any) -> int:
    """HUNTEST. TOO_FAR asks for more constant drag, and NO_CLIMB for the final phase."""
    for _ in range(_MOST_TRIES):
        _plan_pull_out(pad, plan, now)
        if plan.exit_ft_s < _SLOWEST_EXIT_FT_S:
            return NO_CLIMB
        if plan.exit_ft_s > CIRCULAR_FT_S:
            return TOO_FAR
        overshoot_nmi = _predicted_range_nmi(pad, plan, now) - now.range_nmi
        if abs(overshoot_nmi) < _CLOSE_NMI:
            return FOUND
        old_nmi = plan.old_overshoot_nmi
        plan.old_overshoot_nmi, plan.exit_drag = overshoot_nmi, LAST_DRAG_FT_S2
        if overshoot_nmi > 0.0 and not plan.is_iterating:
            return TOO_FAR
        step = plan.climb_lift_step * overshoot_nmi / (old_nmi - overshoot_nmi)
        if not abs(step) < math.inf:  # the listing's fixed point would overflow
            return TOO_FAR
        plan.climb_lift_step = step if plan.climb_lift + step > 0.0 else -0.5 * plan.climb_lift
        plan.climb_lift = min(plan.climb_lift + plan.climb_lift_step, 1.0)
        if plan.climb_lift == 1.0:
            return TOO_FAR
        plan.is_iterating = 1.0
    return TOO_FAR
