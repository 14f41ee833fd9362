"""`solve`: one optimal trajectory."""

import logging
from pathlib import Path

import numpy as np

from guidance.arrays import Columns
from guidance.model.problem import EntryProblem
from guidance.optimal.solver import solve_optimum
from skipline.scenario import Scenario, load_scenario
from skipline.trajectory import Trajectory

logger = logging.getLogger("skipline")


def solve(scenario: str | Path | Scenario = "lunar-return") -> Trajectory:
    """The minimum-heat trajectory of the scenario's design problem. It needs no guess."""
    loaded = load_scenario(scenario)
    problem = loaded.problem()
    optimum = solve_optimum(problem)
    history = optimum.history()
    gradient = np.degrees(optimum.extremal.control_gradient[0])
    summary = {
        "scenario": loaded.name,
        "method": "shooting",
        **_path_figures(problem, history),
        "entry_control_deg": float(history["control_deg"][0]),
        "entry_control_gradient": {
            "control_deg_per_speed_m_s": float(gradient[0]),
            "control_deg_per_angle_deg": float(np.radians(gradient[1])),
            "control_deg_per_altitude_m": float(gradient[2]),
        },
    }
    return Trajectory(summary, history)


def _path_figures(problem: EntryProblem, history: Columns) -> dict[str, object]:
    altitude_m, target = history["altitude_m"], problem.target
    left_table = not problem.atmosphere.covers(altitude_m.min(), altitude_m.max())
    if left_table:
        logger.warning("the path goes beyond the atmosphere table, where density is extrapolated")
    return {
        "status": "arrived",
        "entry_speed_m_s": problem.entry.speed_m_s,
        "entry_flight_path_angle_deg": float(np.degrees(problem.entry.flight_path_angle_rad)),
        "entry_altitude_m": problem.entry.altitude_m,
        "heat_j_m2": float(history["heat_j_m2"][-1]),
        "optimal_heat_j_m2": float(history["heat_j_m2"][-1]),
        "flight_time_s": float(history["time_s"][-1]),
        "speed_error_m_s": float(history["speed_m_s"][-1] - target.speed_m_s),
        "altitude_error_m": float(altitude_m[-1] - target.altitude_m),
        "range_error_m": float(history["range_m"][-1] - target.range_m),
        "final_flight_path_angle_deg": float(history["flight_path_angle_deg"][-1]),
        "peak_load_g": float(history["load_g"].max()),
        "peak_heat_rate_w_m2": float(history["heat_rate_w_m2"].max()),
        "left_atmosphere_table": left_table,
    }
