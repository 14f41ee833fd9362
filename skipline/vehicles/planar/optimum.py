"""What `solve` gives for the planar capsule, by either method."""

import logging
from typing import Any

import numpy as np

from guidance.arrays import Columns
from guidance.model.planar.problem import EntryProblem
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import ComputationError
from guidance.runtime.wording import quote
from skipline.scenario import Scenario

_ROWS_PER_NODE = 4  # the solver's own nodes would step over the top of the load's peak

logger = logging.getLogger("skipline")


def obstacle_to_shooting(scenario: Scenario) -> str | None:
    if scenario.objective != "heat":
        return f"objective = {quote(scenario.objective)}"
    if not scenario.vehicle.drag_amplitude:
        return "vehicle.drag_amplitude = 0, with which the control jumps"
    return " or ".join(f"limits.{key}" for key in scenario.limits.tree()) or None


def solve_planar(scenario: Scenario, method: str, start: Any) -> ProblemResult:
    try:
        return (_shoot if method == "shooting" else _collocate)(scenario, start)
    except ComputationError as error:
        from guidance.optimal.direct.diagnosis import cause_of_failure

        # Finding the cause takes several solves, too many for every failed step of a continuation.
        if start is None and (cause := cause_of_failure(scenario.problem())):
            raise ComputationError(cause) from error
        raise


def _shoot(scenario: Scenario, start: Any) -> ProblemResult:
    from guidance.optimal.shooting.solver import Optimum, solve_optimum, with_settled_gradients

    problem = scenario.problem()
    optimum = solve_optimum(problem, start)
    history = Optimum(problem, optimum.extremal.subdivided(_ROWS_PER_NODE)).history()
    gradient = np.degrees(with_settled_gradients(optimum.extremal, most_halvings=4).control_gradient[0])
    summary = {
        **_path_figures(scenario, problem, history),
        "entry_control_gradient": {
            "control_deg_per_speed_m_s": float(gradient[0]),
            "control_deg_per_angle_deg": float(np.radians(gradient[1])),
            "control_deg_per_altitude_m": float(gradient[2]),
        },
    }
    return ProblemResult(summary, history, optimum)


def _collocate(scenario: Scenario, start: Any) -> ProblemResult:
    from guidance.optimal.direct.planar_optimum import solve_direct

    problem = scenario.problem()
    optimum = solve_direct(problem, scenario.objective, start=start)
    summary = {
        **_path_figures(scenario, problem, optimum.history),
        "hamiltonian_error": optimum.hamiltonian_error,
        "error_estimate": optimum.error_estimate,
    }
    return ProblemResult(summary, optimum.history, optimum)


def _path_figures(scenario: Scenario, problem: EntryProblem, history: Columns) -> dict[str, object]:
    altitude_m, target = history["altitude_m"], problem.target
    left_table = not problem.atmosphere.covers(altitude_m.min(), altitude_m.max())
    if left_table:
        logger.warning("the path goes beyond the atmosphere table, where density is extrapolated")
    return {
        "objective": scenario.objective,
        "status": "arrived",
        "entry_speed_m_s": scenario.entry.speed_m_s,
        "entry_flight_path_angle_deg": scenario.entry.flight_path_angle_deg,
        "entry_altitude_m": scenario.entry.altitude_m,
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
        "entry_control_deg": float(history["control_deg"][0]),
    }
