"""The Mars landers' guidance for a mission: a reference path, and gains from its adjoint."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fits.banked.onboard_model import Settings
from guidance.arrays import Floats
from guidance.model.air import value_with_slopes
from guidance.model.banked.track import Glide, airflow, glide_rates
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.onboard.banked.alternatives.final_phase import Gains, Reference, final_phase_plugin
from guidance.onboard.banked.alternatives.plugged import Plugged
from guidance.optimal.banked.mission import Mission
from guidance.runtime.errors import ComputationError
from sim.banked.rivals.plugged import PluggedSoftware
from sim.banked.rivals.setup import RivalSetup
from sim.campaign.tuning import Rival

_ROWS, _TIMES = 100, 400
_LONGEST_S = 3600.0
_NUDGES = Glide(1.0, 0.01, 1e-6)


class Plan(NamedTuple):
    """The reference's bank runs from an early value, found for the range, to a late one."""

    late_bank_deg: float
    ramp_start_share: float  # of the entry's speed
    ramp_end_share: float  # of the speed at its start
    alignment_share: float  # what the speed of alignment is above the end's, as a share of that
    aligning_bank_deg: float  # what the reference expects it to take


class LanderKnobs(NamedTuple):
    """The first five are a `Plan`. The rest are as in `Gains`."""

    late_bank_deg: float = 45.0
    ramp_start_share: float = 0.85
    ramp_end_share: float = 0.5
    alignment_share: float = 1.0
    aligning_bank_deg: float = 15.0
    start_load_g: float = 0.2
    overcontrol: float = 3.0
    drag_trust: float = 1.0
    climb_trust: float = 1.0
    least_bank_deg: float = 12.0
    band_share: float = 0.015  # of the range
    least_band_m: float = 600.0
    through_down_above_deg: float = 110.0
    alignment_gain: float = 4.0
    most_alignment_deg: float = 30.0
    heat_margin_percent: float = 10.0  # these two are for the limiter, if the heat rate has a limit
    limiter_lift_share: float = 0.6


def lander_starts(setup: RivalSetup) -> list[LanderKnobs]:
    return [
        LanderKnobs(late_deg, alignment_share=alignment, band_share=band)
        for late_deg in (35.0, 45.0, 60.0)
        for alignment in (0.5, 1.5)
        for band in (0.01, 0.025)
    ]


def lander_guidance(setup: RivalSetup, knobs: LanderKnobs) -> Rival:
    plan = Plan(*knobs[: len(Plan._fields)])
    speeds, reference = reference_path(setup.mission, plan)
    table = np.column_stack(reference).astype(np.float32)  # like a fitted law's, so that sizes compare
    gains = Gains(
        lowest_m_s=speeds[0],
        rows_per_m_s=1 / (speeds[1] - speeds[0]),
        rows=len(speeds),
        start_load_m_s2=knobs.start_load_g * STANDARD_GRAVITY_M_S2,
        overcontrol=knobs.overcontrol,
        drag_trust=knobs.drag_trust,
        climb_trust=knobs.climb_trust,
        least_bank_rad=math.radians(min(knobs.least_bank_deg, 90.0)),
        band_m=knobs.band_share * setup.mission.range_m,
        least_band_m=knobs.least_band_m,
        through_down_above_rad=math.radians(knobs.through_down_above_deg),
        alignment_m_s=_alignment_m_s(setup.mission, plan),
        alignment_gain=knobs.alignment_gain,
        most_alignment_rad=math.radians(knobs.most_alignment_deg),
    )
    pilot = Plugged(
        setup.beliefs(Settings()), final_phase_plugin(gains, table.astype(float)), setup.heat_limiter(knobs)
    )
    return Rival(PluggedSoftware(pilot), table.nbytes + 4 * len(gains))


@lru_cache(maxsize=4)  # most knobs leave it as it is
def reference_path(mission: Mission, plan: Plan) -> tuple[Floats, Reference]:
    """By rising speed, from the end up to the fastest point."""
    from scipy.optimize import brentq

    try:
        early_rad = brentq(
            lambda bank: flown(mission, plan, bank).y[-1, -1] - mission.range_m, 0, math.pi, xtol=1e-5
        )
    except ValueError:
        raise ComputationError("no reference path of its shape flies this range") from None
    path = flown(mission, plan, early_rad)
    times_s = np.linspace(0, path.t[-1], _TIMES)
    *states, range_m = path.sol(times_s)
    altitude_m, speed_m_s, angle_rad = states
    cosines = np.array([_cos_bank(mission, plan, early_rad, speed) for speed in speed_m_s])
    flows = [airflow(mission.track, *at, 1.0) for at in zip(altitude_m, speed_m_s, strict=True)]
    drag, lift = (np.array([getattr(flow, name) for flow in flows]) for name in ("drag_m_s2", "lift_m_s2"))
    per_altitude, _, per_angle = _adjoint(mission, np.transpose(states), cosines, times_s[1]).T
    thinning = np.array([value_with_slopes(mission.track.air, at)[1] for at in altitude_m])
    steered = np.where(speed_m_s > _alignment_m_s(mission, plan), per_angle * drag / speed_m_s, 0.0)
    per_lift = np.cumsum(steered[::-1])[::-1] * times_s[1]
    columns = Reference(
        range_to_go_m=range_m[-1] - range_m,
        drag_m_s2=drag,
        climb_m_s=speed_m_s * np.sin(angle_rad),
        lift_to_drag=lift / drag,
        cos_bank=cosines,
        m_per_log_drag=per_altitude / thinning,
        m_per_climb_m_s=per_angle / (speed_m_s * np.cos(angle_rad)),
        m_per_upward_lift_to_drag=np.maximum(per_lift, 1e-3 * per_lift.max()),
    )
    slowing = slice(None, int(np.argmax(speed_m_s)), -1)
    rising = np.maximum.accumulate(speed_m_s[slowing])
    speeds = np.linspace(rising[0], rising[0] + 0.995 * np.ptp(rising), _ROWS)
    return speeds, Reference(*(np.interp(speeds, rising, column[slowing]) for column in columns))


def flown(mission: Mission, plan: Plan, early_rad: float) -> Any:
    """SciPy's solution for the altitude, speed, angle and range. One that skips far away is cut off."""
    from scipy.integrate import solve_ivp

    def rates(time_s: float, values: Floats) -> Floats:
        state = Glide(*values[:-1])
        return _rates(mission, state, _cos_bank(mission, plan, early_rad, state.speed_m_s))

    def ended(time_s: float, values: Floats) -> float:
        altitude_m, speed_m_s, _, range_m = values
        return min(speed_m_s - mission.end_speed_m_s, 2 * mission.range_m - range_m, altitude_m + 20e3)

    ended.terminal = True  # type: ignore[attr-defined]
    start = [mission.entry.altitude_m, mission.entry.speed_m_s, mission.entry.angle_rad, 0.0]
    return solve_ivp(rates, (0, _LONGEST_S), start, events=ended, dense_output=True, rtol=1e-6, atol=1e-8)


def _alignment_m_s(mission: Mission, plan: Plan) -> float:
    return mission.end_speed_m_s * (1 + plan.alignment_share)


def _cos_bank(mission: Mission, plan: Plan, early_rad: float, speed_m_s: float) -> float:
    if speed_m_s < _alignment_m_s(mission, plan):
        return math.cos(math.radians(plan.aligning_bank_deg))
    start_m_s, late_rad = plan.ramp_start_share * mission.entry.speed_m_s, math.radians(plan.late_bank_deg)
    end_m_s = min(plan.ramp_end_share, 0.99) * start_m_s
    share = min(max((speed_m_s - end_m_s) / (start_m_s - end_m_s), 0.0), 1.0)
    return math.cos(late_rad + share * (early_rad - late_rad))


def _rates(mission: Mission, state: Glide, cos_bank: float) -> Floats:
    flow = airflow(mission.track, state.altitude_m, state.speed_m_s, 1.0)
    rates, range_rate = glide_rates(mission.track, state, flow.drag_m_s2, flow.lift_m_s2 * cos_bank)
    return np.array([*rates, range_rate])


def _adjoint(mission: Mission, states: Floats, cosines: Floats, step_s: float) -> Floats:
    """The slopes of the range at the end's speed by each state, at each time, by the trapezoidal rule.

    The bank is held as the states are varied, and the flight ends at a speed, not at a time.
    """
    jacobians = np.zeros((len(states), 4, 4))
    for jacobian, state, cosine in zip(jacobians, states, cosines, strict=True):
        for column, nudge in enumerate(np.diag(_NUDGES)):
            above, below = (_rates(mission, Glide(*(state + side * nudge)), cosine) for side in (1, -1))
            jacobian[:, column] = (above - below) / (2 * nudge[column])
    _, speed_rate, _, range_rate = _rates(mission, Glide(*states[-1]), cosines[-1])
    slopes, halves = [np.array([0.0, -range_rate / speed_rate, 0.0, 1.0])], 0.5 * step_s * jacobians
    for earlier, later in zip(halves[-2::-1], halves[:0:-1], strict=True):
        slopes.append(np.linalg.solve(np.eye(4) - earlier.T, slopes[-1] + later.T @ slopes[-1]))
    return np.array(slopes[::-1])[:, :-1]
