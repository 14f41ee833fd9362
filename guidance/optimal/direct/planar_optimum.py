"""The capsule's optimum by collocation: with limits, for other objectives, or as a start for shooting."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.model.planar.problem import EntryProblem, Limits
from guidance.optimal.direct.planar_physics import sample_flight
from guidance.optimal.direct.planar_problem import (
    ceiling_m,
    control_limit_rad,
    least_heat_problem,
    least_peak_problem,
)
from guidance.optimal.direct.solution import ControlSolution
from guidance.optimal.direct.solver import RefinementError, solve_near
from guidance.optimal.direct.statement import ControlProblem
from guidance.runtime.errors import ComputationError, InputError

_PEAK_FIELDS = {"peak-heat-rate": "heat_rate_w_m2", "peak-load": "load_g"}
OBJECTIVES = ("heat", *_PEAK_FIELDS)

_FIRST_BREAKS = np.append(np.linspace(0, 0.95, 20), [0.975, 0.99, 0.997, 1])  # the last miles are slow
_ROUGH_TOLERANCE = 1e-5
_ROWS_PER_NODE, _GUESS_ROWS_PER_NODE = 4, 16
_COSINE_SLACK = 5e-5
_CHATTER_MISS = 1e-4  # of the range


@dataclass(frozen=True, eq=False, kw_only=True)
class DirectOptimum:
    """Costates and sensitivities are those of the objective, in SI (g for the load) and per radian."""

    objective: str
    heat_j_m2: float
    flight_time_s: float
    final_flight_path_angle_deg: float
    peak_load_g: float
    peak_heat_rate_w_m2: float
    target_sensitivities: dict[str, float]
    """d(objective) / d(target), by field of `Target`."""
    hamiltonian_error: float
    error_estimate: float
    nodes: int
    history: Columns = field(repr=False)
    """With costate_speed, costate_angle and costate_altitude: d(objective to go) / d(state)."""
    solution: ControlSolution = field(repr=False)


def first_guess(problem: EntryProblem, refine: bool = True) -> Columns:
    """The least-heat path without limits, closely sampled, as a start for shooting."""
    free = replace(problem, limits=Limits())
    solution = _solve(free, least_heat_problem(free), _ROUGH_TOLERANCE, refine=refine)
    range_m = _between_nodes(solution, _GUESS_ROWS_PER_NODE)
    path = solution.at(range_m)
    slowness_s_m = 1 / sample_flight(free, path, path["cos_control"], path["sin_control"]).rates[-1]
    steps_s = np.diff(range_m) * (slowness_s_m[:-1] + slowness_s_m[1:]) / 2
    return {
        "time_s": np.append(0.0, steps_s.cumsum()),
        "range_m": range_m,
        "speed_m_s": path["speed"],
        "flight_path_angle_rad": path["angle"],
        "altitude_m": path["altitude"],
        "control_rad": _real_control(free, path["cos_control"], path["sin_control"]),
        **_costates(solution, range_m),
    }


def solve_direct(
    problem: EntryProblem,
    objective: str = "heat",
    tolerance: float = 1e-6,
    start: DirectOptimum | None = None,
) -> DirectOptimum:
    """The optimum within the problem's limits, which hold between the nodes too."""
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}; choose from {', '.join(map(repr, OBJECTIVES))}")
    statement = least_heat_problem(problem)
    if objective in _PEAK_FIELDS:
        rough = _solve(problem, statement, _ROUGH_TOLERANCE)
        peak = _history(problem, rough, rough.time)[_PEAK_FIELDS[objective]].max()
        statement = least_peak_problem(problem, _PEAK_FIELDS[objective], peak, rough.cost)
    solution = _solve(problem, statement, tolerance, start.solution if start else None)
    history = _history(problem, solution, _between_nodes(solution, _ROWS_PER_NODE))
    _refuse_chatter(problem, solution, history, max(_CHATTER_MISS, 100 * tolerance))
    return DirectOptimum(
        objective=objective,
        heat_j_m2=float(history["heat_j_m2"][-1]),
        flight_time_s=float(history["time_s"][-1]),
        final_flight_path_angle_deg=float(history["flight_path_angle_deg"][-1]),
        peak_load_g=float(history["load_g"].max()),
        peak_heat_rate_w_m2=float(history["heat_rate_w_m2"].max()),
        target_sensitivities={
            "speed_m_s": solution.final_sensitivities["speed"],
            "altitude_m": solution.final_sensitivities["altitude"],
            "range_m": float(np.trapezoid(solution.hamiltonian, solution.time) / solution.duration),
        },
        hamiltonian_error=solution.hamiltonian_error,
        error_estimate=solution.error_estimate,
        nodes=len(solution.time),
        history=history,
        solution=solution,
    )


def _solve(
    problem: EntryProblem,
    statement: ControlProblem,
    tolerance: float,
    start: ControlSolution | None = None,
    refine: bool = True,
) -> ControlSolution:
    target = f"the target at {problem.target.range_m / 1000:,.0f} km"
    within = "" if problem.limits == Limits() else " within the limits"
    try:
        solution = solve_near(
            statement,
            start,
            segments=_FIRST_BREAKS,
            refine=refine,
            tolerance=tolerance,
            constraint_tolerance=100 * tolerance,
        )
    except RefinementError:
        raise
    except ComputationError as error:
        raise ComputationError(
            f"no path found: {target} may be unreachable from this entry{within} ({error})"
        ) from error
    if solution.states["altitude"].max() > 0.999 * ceiling_m(problem):
        raise ComputationError(
            f"{target} counts as unreachable: the best path to it skips out "
            f"above {ceiling_m(problem) / 1000:,.0f} km"
        )
    return solution


def _between_nodes(solution: ControlSolution, parts: int) -> Floats:
    nodes = len(solution.time)
    return np.interp(np.linspace(0, nodes - 1, parts * (nodes - 1) + 1), np.arange(nodes), solution.time)


def _history(problem: EntryProblem, solution: ControlSolution, range_m: Floats) -> Columns:
    from scipy.integrate import cumulative_simpson  # slow to import, and a study needs only `first_guess`

    path = solution.at(range_m)
    control_rad = _real_control(problem, path["cos_control"], path["sin_control"])
    now = sample_flight(problem, path, np.cos(control_rad), np.sin(control_rad))
    return {
        "time_s": cumulative_simpson(1 / now.rates[-1], x=range_m, initial=0),
        "speed_m_s": path["speed"],
        "flight_path_angle_deg": np.degrees(path["angle"]),
        "altitude_m": path["altitude"],
        "range_m": range_m,
        "control_deg": np.degrees(control_rad),
        "heat_j_m2": cumulative_simpson(now.heat_rate_w_m2 / now.rates[-1], x=range_m, initial=0),
        "heat_rate_w_m2": now.heat_rate_w_m2,
        "load_g": now.load_g,
        "density_kg_m3": problem.atmosphere.density_kg_m3(path["altitude"]),
        **_costates(solution, range_m),
    }


def _costates(solution: ControlSolution, range_m: Floats) -> Columns:
    return {
        f"costate_{name}": np.interp(range_m, solution.time, at) for name, at in solution.costates.items()
    }


def _real_control(problem: EntryProblem, cos_control: Floats, sin_control: Floats) -> Floats:
    """The angle of each pair. A pair inside the circle, as in a bang, keeps its drag and its lift's sign."""
    if problem.vehicle.drag_amplitude == 0:  # then any cosine will do, so keep the lift
        cos_control = np.sqrt(np.maximum(1 - sin_control**2, 0))
    sign = np.copysign(1.0, sin_control)
    sign[-1] = sign[-2]  # lift no longer matters at the very end, so its sign there is noise
    radial = np.cos(np.arctan2(sin_control, cos_control))
    cosine = np.clip(radial, cos_control - _COSINE_SLACK, cos_control + _COSINE_SLACK)
    size = np.arccos(np.clip(cosine, -1, 1))
    if control_limit_rad(problem) < math.pi:
        return sign * np.minimum(size, control_limit_rad(problem))
    return np.unwrap(sign * size, discont=1.9 * math.pi)  # through 180 deg, but not across a bang


def _refuse_chatter(
    problem: EntryProblem, solution: ControlSolution, history: Columns, allowed_miss: float
) -> None:
    """Inside the circle for more than an instant, the real control would not fly the path."""
    range_m, control_rad = history["range_m"], np.radians(history["control_deg"])
    path = solution.at(range_m)
    relaxed = sample_flight(problem, path, path["cos_control"], path["sin_control"]).rates
    real = sample_flight(problem, path, np.cos(control_rad), np.sin(control_rad)).rates
    stray_turn_rad_m = np.abs(real[1] - relaxed[1]) / real[-1]
    miss = stray_turn_rad_m * (1 - range_m / range_m[-1])
    if np.trapezoid(miss, range_m) > allowed_miss:
        raise ComputationError(
            f"the optimal control chatters between lift up and lift down "
            f"near {range_m[miss.argmax()] / 1000:,.0f} km, "
            f"so no flyable control attains its heat "
            f"of {history['heat_j_m2'][-1]:.6g} J/m^2; ease the limits or move the target"
        )
