"""Apollo's final phase as Mars landers fly it: about their own reference path, then towards the site."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from guidance.arrays import Floats
from guidance.compiled.jit import kernel
from guidance.onboard.banked.alternatives.plugged import INPUT_COUNT, Inputs
from guidance.onboard.banked.alternatives.records import as_record, record_of
from guidance.onboard.plugin import Plugin, plugin_of


class Reference(NamedTuple):
    """At even steps of speed. The slopes are those of the range flown."""

    range_to_go_m: Any
    drag_m_s2: Any
    climb_m_s: Any
    lift_to_drag: Any
    cos_bank: Any
    m_per_log_drag: Any
    m_per_climb_m_s: Any
    m_per_upward_lift_to_drag: Any


class Gains(NamedTuple):
    lowest_m_s: float  # of the reference
    rows_per_m_s: float
    rows: float
    start_load_m_s2: float  # until then it holds the reference's first bank
    overcontrol: float
    drag_trust: float
    climb_trust: float
    least_bank_rad: float  # so that it can always steer sideways
    band_m: float  # at the entry's speed; it shrinks with the square of the speed
    least_band_m: float
    through_down_above_rad: float
    alignment_m_s: float  # below it the bank only turns the capsule towards the site
    alignment_gain: float
    most_alignment_rad: float


_STATE_FIELDS = ("side", "turns_rad", "has_started", "is_aligning")
_GAINS, _STATE, _INPUTS, _ROW = map(
    record_of, (Gains._fields, _STATE_FIELDS, Inputs._fields, Reference._fields)
)
_GAIN_COUNT, _STATE_COUNT, _COLUMNS = len(Gains._fields), len(_STATE_FIELDS), len(Reference._fields)


def final_phase_plugin(gains: Gains, table: Floats) -> Plugin:
    """`table` has a row for each speed, from the lowest, with the columns of `Reference`."""
    return plugin_of(_bank_rad, np.concatenate([gains, table.ravel()]))


@kernel("the Mars landers' guidance")
def _bank_rad(inputs: Any, memory: Any, data: Any) -> float:
    told, gains = as_record(inputs, INPUT_COUNT, _INPUTS), as_record(data, _GAIN_COUNT, _GAINS)
    state, rows = as_record(memory, _STATE_COUNT, _STATE), int(gains.rows)
    if state.side == 0.0:
        state.side = math.copysign(1.0, told.site_to_right_m)
    if told.load_m_s2 > gains.start_load_m_s2:
        state.has_started = 1.0
    if state.is_aligning or not told.speed_m_s > gains.alignment_m_s:
        state.is_aligning = 1.0
        turn_rad = gains.alignment_gain * math.atan2(told.site_to_right_m, max(told.range_to_go_m, 1.0))
        return float(
            state.turns_rad + min(max(turn_rad, -gains.most_alignment_rad), gains.most_alignment_rad)
        )

    place = min(max((told.speed_m_s - gains.lowest_m_s) * gains.rows_per_m_s, 0.0), rows - 1.000001)
    table, row = carray(data, _GAIN_COUNT + rows * _COLUMNS)[_GAIN_COUNT:], int(place)
    between = carray(memory, _STATE_COUNT + _COLUMNS)[_STATE_COUNT:]
    for column in range(_COLUMNS):
        slower, faster = table[row * _COLUMNS + column], table[(row + 1) * _COLUMNS + column]
        between[column] = slower + (place - row) * (faster - slower)
    reference = between.view(_ROW)[0]
    cosine = reference.cos_bank
    if state.has_started:
        log_drag = math.log(max(told.drag_m_s2, 1e-9) / reference.drag_m_s2)
        climb_m_s = told.speed_m_s * math.sin(told.flight_path_angle_rad) - reference.climb_m_s
        range_m = reference.range_to_go_m + gains.drag_trust * reference.m_per_log_drag * log_drag
        range_m += gains.climb_trust * reference.m_per_climb_m_s * climb_m_s
        more = gains.overcontrol * (told.range_to_go_m - range_m) / reference.m_per_upward_lift_to_drag
        cosine = (cosine + more / reference.lift_to_drag) / told.lift_to_drag_scale
    most = math.cos(gains.least_bank_rad)
    size_rad = math.acos(min(max(cosine, -most), most))

    band_m = gains.least_band_m + gains.band_m * (place / rows) ** 2
    if -state.side * told.site_to_right_m > band_m:
        state.turns_rad += math.tau * state.side if size_rad > gains.through_down_above_rad else 0.0
        state.side = -state.side
    return float(state.turns_rad + state.side * size_rad)
