"""The minimum-heat trajectory by the indirect method: multiple shooting on states and costates."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.model.air import Air
from guidance.model.planar.history import path_history
from guidance.model.planar.problem import EntryProblem, Limits
from guidance.optimal.shooting.constants import constants_of
from guidance.optimal.shooting.extremal import ContinuationError, Extremal
from guidance.runtime.errors import ComputationError, InputError

NODES = 383  # odd, so that every second node includes both ends
HEAT_TOLERANCE = 2e-6  # relative change when every segment is halved
_GRADIENT_TOLERANCE = 0.002  # likewise
_MOST_HALVINGS = 4
_LARGEST_TURN_RAD = 0.5  # of the control over one segment


@dataclass(frozen=True, eq=False)
class Optimum:
    problem: EntryProblem
    extremal: Extremal

    @property
    def heat_j_m2(self) -> float:
        return float(self.extremal.heat_j_m2[-1])

    @property
    def heat_per_end_speed(self) -> float:
        """d(least heat)/d(target speed), in J/m^2 per m/s: minus the final costate."""
        return -float(self.extremal.path[-1, 3])

    @property
    def heat_per_end_altitude(self) -> float:
        """d(least heat)/d(target altitude), in J/m^2 per m."""
        return -float(self.extremal.path[-1, 5])

    def history(self) -> Columns:
        extremal = self.extremal
        states = [*extremal.path[:, :3].T, extremal.range_m]
        return path_history(self.problem, extremal.time_s, states, extremal.control_rad, extremal.heat_j_m2)


def solve_optimum(problem: EntryProblem, start: Optimum | None = None) -> Optimum:
    """Continue from `start` if there is one; otherwise refine a coarse collocation solution."""
    if problem.limits != Limits():
        raise InputError("shooting takes no limits; use the direct method")
    if start is None:
        return Optimum(problem, refined(_from_collocation(problem)))
    try:
        extremal = start.extremal.continued(constants_of(problem), Air.of(problem.atmosphere))
    except ContinuationError as error:
        raise ComputationError(f"no optimum found: {error}") from error
    return Optimum(problem, extremal if is_resolved(extremal) else refined(extremal))


def is_resolved(extremal: Extremal) -> bool:
    return bool(np.abs(np.diff(extremal.control_rad)).max() < _LARGEST_TURN_RAD)


def refined(extremal: Extremal) -> Extremal:
    """The first of ever finer meshes whose heat the next one confirms."""
    for _ in range(_MOST_HALVINGS):
        finer = extremal.subdivided(2)
        if abs(finer.heat_j_m2[-1] / extremal.heat_j_m2[-1] - 1) < HEAT_TOLERANCE:
            return extremal
        extremal = finer
    raise ComputationError("no optimum found: the heat does not settle as the mesh is refined")


def with_settled_gradients(extremal: Extremal, most_halvings: int) -> Extremal:
    """Gradients feel the curvature of ln(density), so in layered air they need more nodes than the heat."""
    for _ in range(most_halvings):
        try:
            finer = extremal.subdivided(2)
        except ComputationError:  # at a jump of the control there is no gradient to settle
            break
        coarse, fine = (
            gradient[:, :3] * extremal.scales[:3]
            for gradient in (extremal.control_gradient[:-1], finer.control_gradient[:-1:2])
        )
        changes = np.linalg.norm(coarse - fine, axis=1) / np.linalg.norm(fine, axis=1)
        if np.quantile(changes, 0.95) < _GRADIENT_TOLERANCE:
            break
        extremal = finer
    return extremal


def mesh_for(range_m: Floats, time_s: Floats, nodes: int = NODES) -> Floats:
    """Nodes spread evenly in a blend of range and time, and closer where the gains grow at the end."""
    elapsed = time_s / time_s[-1]
    closing = np.log(1.01 / (1.01 - elapsed))
    measure = 0.55 * range_m / range_m[-1] + 0.3 * elapsed + 0.15 * closing / closing[-1]
    mesh = np.interp(np.linspace(0, 1, nodes), measure / measure[-1], range_m / range_m[-1])
    mesh[-1] = 1.0
    return mesh


def _scales(problem: EntryProblem, guess: Columns) -> Floats:
    """Changes in the states that matter about equally, and the size of each costate."""
    low, high = problem.atmosphere.log_density([problem.target.altitude_m, problem.entry.altitude_m])
    scale_height_m = (problem.entry.altitude_m - problem.target.altitude_m) / (low - high)
    states = np.array([0.3 * problem.entry.speed_m_s, 0.2, 3 * abs(scale_height_m)])
    heat_j_m2 = np.abs(guess["costate_speed"]).max() * states[0]
    return np.concatenate([states, heat_j_m2 / states])


def _from_collocation(problem: EntryProblem) -> Extremal:
    """The first mesh is usually enough, and takes half the time."""
    from guidance.optimal.direct.planar_optimum import first_guess

    rough = first_guess(problem, refine=False)
    with suppress(ComputationError):
        return _near(problem, rough)
    return _near(problem, first_guess(problem))


def _near(problem: EntryProblem, guess: Columns) -> Extremal:
    mesh = mesh_for(guess["range_m"], guess["time_s"])
    names = (
        "speed_m_s",
        "flight_path_angle_rad",
        "altitude_m",
        "costate_speed",
        "costate_angle",
        "costate_altitude",
    )
    path = np.column_stack(
        [np.interp(mesh * problem.target.range_m, guess["range_m"], guess[name]) for name in names]
    )
    return Extremal.near(
        constants_of(problem), Air.of(problem.atmosphere), mesh, _scales(problem, guess), path
    )
