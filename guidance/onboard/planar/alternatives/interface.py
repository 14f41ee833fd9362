"""What a plug-in of the planar capsule's computer is told."""

from typing import Any, NamedTuple

from guidance.compiled.jit import formula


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
