"""One corridor case: the optimum from an entry, restarted along the way from kicked states.

Optimal paths squeeze into a thin tube that a disturbed flight leaves, so a law fitted to them alone is
blind where it is needed. Each case is therefore a chain of optimal arcs, like a flight under perfect
feedback that is pushed now and then.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.optimal.shooting.constants import START, with_aerodynamics_scaled
from guidance.optimal.shooting.extremal import ContinuationError, Extremal
from guidance.optimal.shooting.solver import NODES, is_resolved

_KEPT_SEGMENTS = NODES // 2  # of a whole path, however fine its mesh; the rest follow by interpolation
_SHORTEST_ARC = 3  # kept segments, which is what a cubic needs
_SCALE_MEMORY = 0.6  # correlation of the drag scale's wander from one arc to the next


@dataclass(frozen=True)
class Kicks:
    """Standard deviations of one kick. `count` is their mean number along a path; 0 for none."""

    count: int = 0
    speed_fraction: float = 0.003
    angle_rad: float = math.radians(0.07)
    altitude_m: float = 150.0
    log_drag: float = 0.03
    log_lift_to_drag: float = 0.005
    control_rad: float = math.radians(15.0)  # a kick is cut back until the control jumps no more than this
    most_miss: tuple[float, float] = (math.inf, math.inf)  # in speed and altitude, that a kick may add
    may_jump: bool = False  # the control, within one segment; so it is where the central path's does


def chain(
    first: Extremal,
    nominal: Floats,
    scales: Floats,
    kicks: Kicks,
    random: np.random.Generator,
    flight: Columns | None = None,
) -> list[Columns]:
    """The arcs of one case. `first` has the `nominal` constants with the two logarithmic `scales` applied.

    Given the history of a `flight` from the same entry, each arc starts from that flight's state instead.
    """
    arcs: list[Columns] = []
    extremal, current, control_rad = first, scales, 0.0
    stride, mean_length = (
        (len(first.mesh) - 1) // _KEPT_SEGMENTS,
        (_KEPT_SEGMENTS + 0.5) / max(kicks.count, 1),
    )
    node = 0
    while kicks.count:
        node += stride * max(_SHORTEST_ARC, round(mean_length * random.uniform(0.4, 1.6)))
        if node >= len(extremal.mesh) - stride * _SHORTEST_ARC:
            break
        if flight is None:
            kicked, kicked_scales = _kicked(extremal, node, nominal, scales, current, kicks, random)
        else:
            kicked, kicked_scales = _as_flown(extremal, node, nominal, flight)
        if kicked is not None and (kicks.may_jump or is_resolved(kicked)):
            arcs.append(_columns(extremal, slice(0, node + 1, stride), current, control_rad))
            control_rad = math.radians(arcs[-1]["control_deg"][-1])
            extremal, current, node = kicked, kicked_scales, 0
    return [*arcs, _columns(extremal, slice(0, None, stride), current, control_rad)]


def _as_flown(
    extremal: Extremal, node: int, nominal: Floats, flight: Columns
) -> tuple[Extremal | None, Floats]:
    names = (
        "speed_m_s",
        "flight_path_angle_deg",
        "altitude_m",
        "estimated_drag_scale",
        "estimated_lift_to_drag_scale",
    )
    range_m = extremal.range_m[node]
    speed, angle_deg, altitude, *scales = (
        np.interp(range_m, flight["range_m"], flight[name]) for name in names
    )
    constants = with_aerodynamics_scaled(nominal, *np.log(scales))
    constants[START : START + 3] = speed, math.radians(angle_deg), altitude
    with suppress(ContinuationError):
        if range_m < flight["range_m"][-1]:
            return extremal.continued(constants, first_node=node), np.log(scales)
    return None, np.log(scales)


def _kicked(
    extremal: Extremal,
    node: int,
    nominal: Floats,
    mean_scales: Floats,
    scales: Floats,
    kicks: Kicks,
    random: np.random.Generator,
) -> tuple[Extremal | None, Floats]:
    state = extremal.path[node, :3]
    sigmas = [
        kicks.speed_fraction * state[0],
        kicks.angle_rad,
        kicks.altitude_m,
        kicks.log_drag,
        kicks.log_lift_to_drag,
    ]
    # Near the target little can be corrected, so each part of the kick shrinks as its gain grows.
    gains = extremal.control_gradient[node]
    shrink = 1.0 / np.hypot(1.0, 3.0 * np.abs(gains) * sigmas / kicks.control_rad)
    kick = random.standard_normal(5) * sigmas * shrink
    kick[3:] += (1.0 - _SCALE_MEMORY) * shrink[3:] ** 2 * (mean_scales - scales)
    kick /= max(1.0, abs(gains @ kick) / kicks.control_rad)
    for _ in range(2):  # an arc that cannot recover only saturates, and would crowd out those that can
        constants = with_aerodynamics_scaled(nominal, *(scales + kick[3:]))
        constants[START : START + 3] = state + kick[:3]
        try:
            kicked = extremal.continued(constants, first_node=node)
        except ContinuationError:
            break
        overshoot = np.max(np.abs(kicked.path[-1] - extremal.path[-1])[[0, 2]] / kicks.most_miss)
        if overshoot <= 1:
            return kicked, scales + kick[3:]
        kick *= 0.5 / overshoot
    return None, scales


def _columns(extremal: Extremal, rows: slice, scales: Floats, near_control_rad: float) -> Columns:
    path, gradient = extremal.path[rows], np.degrees(extremal.control_gradient[rows])
    control = extremal.control_rad[rows]
    control = control + math.tau * round((near_control_rad - control[0]) / math.tau)
    return {
        "log_drag_scale": np.full(len(path), scales[0]),
        "log_lift_to_drag_scale": np.full(len(path), scales[1]),
        "range_m": extremal.range_m[rows],
        "speed_m_s": path[:, 0],
        "flight_path_angle_deg": np.degrees(path[:, 1]),
        "altitude_m": path[:, 2],
        "control_deg": np.degrees(control),
        "costate_speed_j_m2_per_m_s": path[:, 3],
        "costate_angle_j_m2_per_deg": np.radians(path[:, 4]),
        "costate_altitude_j_m2_per_m": path[:, 5],
        "control_cost_j_m3_per_rad2": extremal.sharpness[rows],
        "control_deg_per_speed_m_s": gradient[:, 0],
        "control_deg_per_angle_deg": np.radians(gradient[:, 1]),
        "control_deg_per_altitude_m": gradient[:, 2],
        "control_deg_per_range_m": np.degrees(extremal.control_per_range[rows]),
        "control_deg_per_log_drag_scale": gradient[:, 3],
        "control_deg_per_log_lift_to_drag_scale": gradient[:, 4],
    }
