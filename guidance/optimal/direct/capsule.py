"""The capsule's optimum by collocation."""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from guidance.arrays import Columns
from guidance.errors import ComputationError
from guidance.model.problem import EntryProblem, Limits
from guidance.optimal.direct.capsule_problem import CEILING, capsule_problem
from guidance.optimal.direct.solver import solve_control_problem

_FIRST_BREAKS = np.append(np.linspace(0, 0.95, 20), [0.975, 0.99, 0.997, 1])


def first_guess(problem: EntryProblem) -> Columns:
    """The least-heat path without limits, at the collocation nodes, as a start for shooting."""
    statement = capsule_problem(replace(problem, limits=Limits()))
    unreachable = f"the target at {problem.target.range_m / 1000:,.0f} km is unreachable from this entry"
    try:
        solution = solve_control_problem(
            statement, segments=_FIRST_BREAKS, tolerance=1e-5, constraint_tolerance=1e-3, max_iterations=300
        )
    except ComputationError as error:
        raise ComputationError(f"{unreachable}: {error}") from error
    states, controls = solution.states, solution.controls
    if states["altitude"].max() > 0.999 * CEILING * problem.entry.altitude_m:
        raise ComputationError(f"{unreachable} without skipping out")
    radius_m = problem.planet.radius_m
    pace = (1 + states["altitude"] / radius_m) / (states["speed"] * np.cos(states["angle"]))
    return {
        "time_s": cumulative_trapezoid(pace, solution.time, initial=0),
        "range_m": solution.time,
        "speed_m_s": states["speed"],
        "flight_path_angle_rad": states["angle"],
        "altitude_m": states["altitude"],
        "control_rad": np.unwrap(np.arctan2(controls["sin_control"], controls["cos_control"])),
        **{f"costate_{name}": values for name, values in solution.costates.items()},
    }
