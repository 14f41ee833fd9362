"""Flying a law: from cases to a table of results, or to the history of one flight."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fits.law import Law
from guidance.arrays import Columns, Floats
from guidance.model.air import Air
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.model.planar.equations import HeatModel
from guidance.model.planar.history import path_history
from guidance.model.planar.problem import EntryProblem
from guidance.model.stepping import hermite
from guidance.onboard.plugin import Plugin
from guidance.runtime.errors import ComputationError
from sim.cases import Cases
from sim.lane_tables import in_whole_vectors
from sim.planar.endings import END_FIELDS, Finish
from sim.planar.interval import stepping_for
from sim.planar.lane_cases import lane_cases
from sim.planar.loop import LoopSettings, fly_in_lanes
from sim.planar.step_log import LOG_FIELDS
from sim.planar.truth import true_problem
from sim.planar.vehicle import World

LONGEST_STEP_S = 1.0


@dataclass(frozen=True)
class FlightSetup:
    """`problem` is the truth before dispersion; the law brings the design model that flies with it."""

    problem: EntryProblem
    law: Law
    interval_s: float = 1.0
    steps_per_interval: int = 1  # for each second of the interval, where that is longer
    adaptive: bool = True
    longest_interval_s: float | None = None  # lets the interval vary
    plugin: Plugin | None = None  # flies in place of the law's surface
    truth_scales: dict[str, float] = field(default_factory=dict)  # already in `problem`; by a case's field

    @cached_property
    def flight(self) -> LoopSettings:
        problem = self.problem
        world = World(
            problem.planet, Air.of(problem.atmosphere), HeatModel.of(problem.heating, problem.vehicle)
        )
        longest_s = float(max(self.longest_interval_s or 0.0, self.interval_s))
        loaded = self.law.loaded(self.interval_s, self.adaptive)
        loaded = loaded._replace(longest_interval_s=longest_s, plugin=self.plugin or loaded.plugin)
        return LoopSettings(
            world,
            loaded,
            Finish.of(problem),
            stepping_for(float(self.interval_s), longest_s, self.truth_steps),
        )

    @property
    def truth_steps(self) -> int:
        """In the shortest interval."""
        return self.steps_per_interval * math.ceil(self.interval_s / LONGEST_STEP_S)


def fly_cases(setup: FlightSetup, cases: Cases, loop: Callable[..., object] = fly_in_lanes) -> Columns:
    """A row for each case, which depends on that case alone."""
    return _results(setup, cases, _fly(setup, cases, np.empty((0, len(LOG_FIELDS))), loop))


def fly_history(setup: FlightSetup, case: Cases) -> tuple[Columns, Columns]:
    """The row and the history of a single case."""
    row = fly_cases(setup, case)
    flight = setup.flight
    growth = math.ceil(flight.loaded.longest_interval_s / flight.loaded.interval_s)
    most_steps = int(row["guidance_cycles"][0]) * setup.truth_steps * growth
    log = np.full((most_steps + 1, len(LOG_FIELDS)), np.inf)
    ends = _fly(setup, case, log, fly_in_lanes)
    logged = dict(zip(LOG_FIELDS, log[log[:, LOG_FIELDS.index("time_s")] != np.inf].T, strict=True))
    return row, history_from_log(setup.problem, case, logged, float(ends["time_s"][0]))


def _fly(setup: FlightSetup, cases: Cases, log: Floats, loop: Callable[..., object]) -> Columns:
    order = _like_with_like(setup.problem, cases)
    padded = in_whole_vectors(order)
    ends = np.zeros((len(END_FIELDS), len(padded)))
    loop(setup.flight, lane_cases(setup.problem.vehicle, cases, padded), ends, log)
    return dict(zip(END_FIELDS, ends.take(np.argsort(order), axis=1), strict=True))


def _like_with_like(problem: EntryProblem, cases: Cases) -> np.ndarray:
    """Cases by depth of entry, so that a vector's lanes end together and read the same part of the law."""
    depth_m = 0.9 * problem.planet.radius_m * np.radians(cases.values["entry_flight_path_angle_deg"]) ** 2
    return np.argsort(depth_m - cases.values["entry_altitude_m"], kind="stable")


def _results(setup: FlightSetup, cases: Cases, end: Columns) -> Columns:
    target, stretch = setup.problem.target, cases.values["scale_height_scale"]
    with np.errstate(invalid="ignore", divide="ignore"):
        on_table = setup.problem.atmosphere.covers(end["lowest_m"] / stretch, end["highest_m"] / stretch)
    return {
        "status": end["status"].astype(np.int8),
        "left_law_domain": end["excursion"] > 1.0,
        "left_atmosphere_table": ~on_table,
        "flight_time_s": end["time_s"],
        "guidance_cycles": end["cycles"].astype(np.int32),
        "heat_j_m2": end["heat_j_m2"],
        "speed_error_m_s": end["speed"] - target.speed_m_s,
        "altitude_error_m": end["altitude"] - target.altitude_m,
        "range_error_m": end["range"] - target.range_m,
        "final_flight_path_angle_deg": np.degrees(end["angle"]),
        "peak_load_g": np.sqrt(end["peak_load_squared"]) / STANDARD_GRAVITY_M_S2,
        "peak_heat_rate_w_m2": end["peak_heat_rate_w_m2"],
        "navigation_speed_error_m_s": end["speed"] - end["navigated_speed"],
        "navigation_altitude_error_m": end["altitude"] - end["navigated_altitude"],
        "navigation_range_error_m": end["range"] - end["navigated_range"],
    }


def history_from_log(problem: EntryProblem, case: Cases, log: Columns, end_time_s: float) -> Columns:
    """A row at the start and middle of every step, where the integrator took the control, then the end."""
    step_times = log["time_s"]
    is_sound = np.isfinite(log["speed_rate"] + log["heat_rate_w_m2"]).cumprod() > 0
    if is_sound.sum() < 2:
        raise ComputationError("the flight failed in its first step, so it has no history")
    times = np.column_stack([step_times[:-1], (step_times[:-1] + step_times[1:]) / 2]).ravel()
    times = np.append(times[times < end_time_s - 1e-6], end_time_s)
    step = np.clip(np.searchsorted(step_times, times, side="right") - 1, 0, is_sound.sum() - 2)
    duration = step_times[step + 1] - step_times[step]
    fraction = (times - step_times[step]) / duration

    def between(name: str, rate: str = "") -> Floats:
        values, rates = log[name], log[rate or f"{name}_rate"]
        return hermite(values[step], rates[step], values[step + 1], rates[step + 1], duration, fraction)

    start, middle, end = (
        log["control_rad"][step],
        log["middle_control_rad"][step],
        log["control_rad"][step + 1],
    )
    control = start + fraction * (end - start + (1 - fraction) * (4 * middle - 2 * (start + end)))
    states = [between(name) for name in ("speed", "angle", "altitude", "range")]
    history = path_history(
        true_problem(problem, case, 0), times, states, control, between("heat_j_m2", "heat_rate_w_m2")
    )
    return history | {
        "estimated_drag_scale": log["drag_scale"][step],
        "estimated_lift_to_drag_scale": log["lift_to_drag_scale"][step],
    }
