"""The optimal trajectories at the stations, in the report's variables V = v^2, angle and altitude."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fits.planar.corridor_law import training_arcs
from fits.stations import Stations
from guidance.arrays import Columns, Floats
from guidance.model.planar.problem import EntryProblem, EntryState, Limits
from guidance.onboard.planar.computer import LAW_INPUTS
from guidance.onboard.surface import ProgressVariable
from guidance.optimal.shooting.solver import solve_optimum
from guidance.runtime.errors import InputError


class Sampled(NamedTuple):
    """A function of the state, by station and then by trajectory."""

    values: Floats
    gradients: Floats


def states_and_control(paths: Columns, stations: int) -> tuple[Floats, Sampled]:
    """The first station is the entry, and the last is one spacing short of the target (Scharmack and Ward
    3.29)."""
    cut = Stations(
        training_arcs(paths), ProgressVariable(0.0, stations / float(paths["range_m"].max()), 0.0, 0.0)
    )
    samples = [cut.at(station) for station in range(stations)]
    state_columns = [LAW_INPUTS.index(name) for name in ("speed_m_s", "flight_path_angle_rad", "altitude_m")]
    states = np.array([sample.inputs[:, state_columns] for sample in samples])
    gradients = np.array([sample.gradient[:, state_columns] for sample in samples])
    gradients[..., 0] /= 2 * states[..., 0]
    states[..., 0] **= 2
    return states, Sampled(np.array([sample.control_rad for sample in samples]), gradients)


def multipliers(problem: EntryProblem, entries: Floats, stations: int) -> tuple[Sampled, Sampled]:
    """P1 = p1 / 2v and P2 = p2 (Scharmack and Ward 2.46), from entries in rows of V, angle and altitude.

    Corridor data does not keep the multipliers' gradients, so the optima are solved again.
    """
    if problem.limits != Limits():
        raise InputError('a multiplier fit needs a scenario without limits; use the style "report"')
    centre, places = solve_optimum(problem), np.arange(stations) / stations
    paths, slopes = [], []
    for squared, angle, altitude in entries:
        entry = EntryState(np.sqrt(squared), angle, altitude)
        extremal = solve_optimum(replace(problem, entry=entry), centre).extremal
        extremal = extremal.on_mesh(np.union1d(extremal.mesh, places))
        nodes = np.searchsorted(extremal.mesh, places)
        paths.append(extremal.path[nodes])
        slopes.append(extremal.costate_gradient[nodes])
    path, slope = np.stack(paths, axis=1), np.stack(slopes, axis=1)
    twice_speed = 2 * path[..., 0]
    first = path[..., 3] / twice_speed
    slope[..., 0, 0] -= 2 * first
    slope[..., 0, :] /= twice_speed[..., None]
    slope[..., :, 0] /= twice_speed[..., None]
    return Sampled(first, slope[..., 0, :]), Sampled(path[..., 4], slope[..., 1, :])
