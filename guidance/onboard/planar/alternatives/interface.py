"""What a plug-in of the planar capsule's computer is told, and its table of a reference trajectory."""

from typing import Any, NamedTuple

from guidance.arrays import Floats
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp


class Inputs(NamedTuple):
    """Users' functions read these names, so they may not change."""

    time_s: float  # this and the next four are for the end of the coming interval
    speed_m_s: float
    flight_path_angle_rad: float
    altitude_m: float
    range_m: float
    drag_scale: float  # the rest are as of its start
    lift_to_drag_scale: float
    lift_m_s2: float
    drag_m_s2: float
    control_rad: float


INPUT_COUNT = len(Inputs._fields)


@formula
def read_inputs(at: Any) -> Inputs:
    return Inputs(at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7], at[8], at[9])


@formula
def place_of(table: Floats, progress: float) -> float:
    """The fractional row with this progress, by bisection. It stays inside the table."""
    low, high = 0, len(table) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[middle, 0] <= progress else (low, middle)
    return low + clamp((progress - table[low, 0]) / (table[high, 0] - table[low, 0]), 0.0, 1.0)


@formula
def value_at(table: Floats, place: float, column: int) -> float:
    row = min(int(place), len(table) - 2)
    return table[row, column] + (place - row) * (table[row + 1, column] - table[row, column])
