"""The predictor-corrector for a mission."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from fits.banked.onboard_model import lateral_of
from guidance.arrays import Floats
from guidance.compiled.jit import kernel
from guidance.onboard.banked.alternatives.predictor_corrector import Corrector, Relief, Stepping
from sim.banked.lane_cases import LaneCases
from sim.banked.loop import LoopSettings, Output, fly_all
from sim.banked.pilots import Piloting, replay_calls
from sim.banked.rivals.brief import Brief, Rival
from sim.lane_tables import zero_lanes

# Steps a quarter as long fly the built-in missions no better.
STEPPING = Stepping(speed_share=0.4, climb_m=12000.0, time_s=60.0)
_NO_LIMIT_M_S2 = 1e6


class CorrectorKnobs(NamedTuple):
    """Those without a comment are as in a fitted law's settings, or in `Corrector`."""

    last_bank_deg: float = 60.0
    skip_end_share: float = 1.0  # of the whole range; from about 0.77 on there is no skip logic
    skip_bank_deg: float = 70.0
    first_bank_deg: float = 70.0
    largest_step_deg: float = 8.0
    close_enough_m: float = 100.0
    hold_speed_share: float = 0.6  # what it is above the end's speed, as a share of that
    load_margin_percent: float = 8.0
    relief_ahead_s: float = 12.0
    relief_gain_per_s: float = 0.25
    lead_s: float = 0.7
    share_at_entry: float = 0.4
    share_at_20_percent: float = 0.4
    share_at_40_percent: float = 0.4
    share_at_60_percent: float = 0.4
    share_at_80_percent: float = 0.4
    share_at_end: float = 0.4
    floor_m: float = 200.0
    through_down_above_deg: float = 110.0
    anticipation: float = 0.5
    drag_drift_per_root_s: float = 0.01
    drag_noise_m_s2: float = 0.2


def corrector_starts(brief: Brief) -> list[CorrectorKnobs]:
    """The shape of the plan decides most, and a search by small steps cannot change it much."""
    return [
        CorrectorKnobs(last_deg, skip_share, skip_deg, relief_ahead_s=ahead_s)
        for skip_share, skip_deg in ((1.0, 70.0), (0.35, 70.0), (0.35, 30.0), (0.55, 30.0), (0.15, 70.0))
        for last_deg in (20.0, 40.0, 65.0)
        for ahead_s in (12.0, 35.0)
    ]


def predictor_corrector(brief: Brief, knobs: CorrectorKnobs) -> Rival:
    mission, weight = brief.mission, brief.mission.track.weight_m_s2
    end_speed, load = mission.end_speed_m_s, mission.load_m_s2 / (1 + knobs.load_margin_percent / 100)
    peak = min(load, 10 * weight)
    scale_height_m = brief.scale_height_m(0.75 * mission.entry.speed_m_s, peak)
    pilot = Corrector(
        beliefs=brief.beliefs(knobs),
        course=mission.course,
        lateral=lateral_of(knobs, mission.roll_limits),
        relief=Relief(
            min(load, _NO_LIMIT_M_S2), knobs.relief_ahead_s, knobs.relief_gain_per_s, scale_height_m
        ),
        stepping=STEPPING,
        end_speed_m_s=float(end_speed),
        end_energy_j_kg=0.5 * end_speed**2 + weight * brief.altitude_m(end_speed, 2 * weight),
        first_bank_rad=_bank_rad(knobs.first_bank_deg),
        last_bank_rad=_bank_rad(knobs.last_bank_deg),
        skip_end_m=knobs.skip_end_share * mission.range_m,
        skip_bank_rad=_bank_rad(knobs.skip_bank_deg),
        largest_step_rad=math.radians(knobs.largest_step_deg),
        close_enough_m=knobs.close_enough_m,
        hold_speed_m_s=end_speed * (1 + knobs.hold_speed_share),
        lead_s=knobs.lead_s + 0.5 * (brief.interval_s - 1.0),
    )
    return Rival(CorrectorPiloting(pilot), 4 * len(knobs))


def _bank_rad(bank_deg: float) -> float:
    return math.radians(min(bank_deg, 180.0))


@dataclass(frozen=True, eq=False)
class CorrectorPiloting(Piloting):
    pilot: Corrector

    def fly(self, settings: LoopSettings, cases: LaneCases, out: Output) -> None:
        _fly(settings, self.pilot, cases, out)

    def replay(self, tapes: Floats, clock: Any, spans_s: Floats) -> None:
        _replay(self.pilot, tapes, clock, spans_s)


@kernel("the banked predictor-corrector")
def _fly(settings: LoopSettings, pilot: Corrector, cases: LaneCases, out: Output) -> None:
    fly_all(zero_lanes(), settings, pilot, cases, out)


@kernel("the predictor-corrector's timer")
def _replay(pilot: Corrector, tapes: Floats, clock: Any, spans_s: Floats) -> float:
    return replay_calls(pilot, tapes, clock, spans_s)
