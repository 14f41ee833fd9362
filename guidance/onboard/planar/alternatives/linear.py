"""Neighbouring-optimal linear feedback: u = u*(s) + K(s) (x - x*(s)), saturated.

K is the gradient of the optimal feedback along one optimum, Scharmack and Ward (2.57), and s is the
progress. The deviations are those of speed, flight-path angle, altitude and the logarithms of the two
estimated scales.
"""

import math
from typing import Any

import numpy as np
from numba import carray

from guidance.arrays import Floats
from guidance.compiled.jit import kernel
from guidance.compiled.lanes import clamp
from guidance.onboard.planar.alternatives.interface import place_of, read_inputs, value_at
from guidance.onboard.plugin import Plugin, plugin_of
from guidance.onboard.surface import ProgressVariable, progress_at

_HEADER = 5  # the number of rows, and the ProgressVariable
_CONTROL, _STATE, _GAINS, _BOUNDS, _COLUMNS = 1, 2, 5, 10, 12


def linear_plugin(progress: ProgressVariable, table: Floats) -> Plugin:
    """A row of `table` is progress, control, three states, five gains, lowest and highest control."""
    return plugin_of(_control, np.concatenate([[len(table)], progress, table.ravel()]))


@kernel("the linear feedback")
def _control(inputs: Any, memory: Any, data: Any) -> float:
    now, rows = read_inputs(inputs), int(data[0])
    table = carray(data, _HEADER + rows * _COLUMNS)[_HEADER:].reshape(rows, _COLUMNS)
    progress = ProgressVariable(data[1], data[2], data[3], data[4])
    place = place_of(table, progress_at(progress, now.range_m, now.speed_m_s))
    deviations = (
        now.speed_m_s - value_at(table, place, _STATE),
        now.flight_path_angle_rad - value_at(table, place, _STATE + 1),
        now.altitude_m - value_at(table, place, _STATE + 2),
        math.log(now.drag_scale),
        math.log(now.lift_to_drag_scale),
    )
    control = value_at(table, place, _CONTROL)
    for index, deviation in enumerate(deviations):
        control += value_at(table, place, _GAINS + index) * deviation
    return clamp(control, value_at(table, place, _BOUNDS), value_at(table, place, _BOUNDS + 1))
