"""What the planar loop writes down at each step of a single flight."""

from typing import NamedTuple

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula
from guidance.compiled.precision import double
from guidance.onboard.planar.computer import Navigation
from sim.lane_tables import log_first_lane
from sim.planar.endings import Truth


class Logged(NamedTuple):
    """A history's raw material, at the start of each step."""

    time_s: Real
    heat_j_m2: Real
    speed: Real
    angle: Real
    altitude: Real
    range: Real
    heat_rate_w_m2: Real
    speed_rate: Real
    angle_rate: Real
    altitude_rate: Real
    range_rate: Real
    control_rad: Real
    middle_control_rad: Real
    drag_scale: Real
    lift_to_drag_scale: Real


LOG_FIELDS = Logged._fields


@formula
def log_step(log: Floats, row: int, truth: Truth, middle_control: Real, navigation: Navigation) -> None:
    """Write the first lane's LOG_FIELDS, if there is a log."""
    if row >= len(log):
        return
    state, rates = truth.state, truth.instant.rates
    logged = Logged(
        time_s=truth.time_s,
        heat_j_m2=truth.heat_j_m2,
        speed=state.speed,
        angle=state.angle,
        altitude=state.altitude,
        range=state.range,
        heat_rate_w_m2=truth.instant.heat_rate_w_m2,
        speed_rate=rates.speed,
        angle_rate=rates.angle,
        altitude_rate=rates.altitude,
        range_rate=rates.range,
        control_rad=double(truth.control_rad),
        middle_control_rad=double(middle_control),
        drag_scale=double(navigation.drag.scale),
        lift_to_drag_scale=double(navigation.lift_to_drag.scale),
    )
    log_first_lane(log, row, logged)
