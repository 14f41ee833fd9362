"""Paying a little heat for a smooth control that keeps lift in reserve, and holds a load limit.

The exact optimum rides the limit and jumps from +u to -u on it, which no polynomial law can follow and no
capsule can fly without passing through full drag. A steep, smooth penalty is therefore on the greatest load
that any control would give. That depends on the state alone, so the control keeps its closed form.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from guidance.model.air import log_density
from guidance.model.planar.problem import EntryProblem
from guidance.optimal.shooting.constants import (
    EARLY_MARGIN,
    LOAD_PENALTY,
    MARGIN,
    START,
    LoadPenalty,
    constants_of,
)
from guidance.optimal.shooting.extremal import ContinuationError, Extremal
from guidance.optimal.shooting.solver import Optimum, mesh_for, solve_optimum
from guidance.runtime.errors import ComputationError

LEAST_MARGIN = 1e-3  # enough to round a jump; it adds about 0.01 % of heat
_STAND_IN_AMPLITUDES = (0.04, 0.1, 0.3)  # of the mean drag

_EXPONENT = 40.0
_STIFFNESS = 0.5  # slope of the penalty by ln(load) at the limit, in peak heat rates


def with_margin(extremal: Extremal, margin: float, early_margin: float = 0.0) -> Extremal:
    """The optimum that also pays `margin` times its heat for the mean of 1 - cos u.

    The mean is weighted by the air that is flown through, so it falls evenly on each halving of the speed.
    That of `early_margin` is also weighted by the fourth power of the speed, so it falls on the pull-out.
    """
    speed, _, altitude = extremal.path[:, :3].T
    density = np.exp([log_density(extremal.air, at) for at in altitude])
    constants = extremal.constants.copy()
    for weight, share, power in ((MARGIN, margin, 1), (EARLY_MARGIN, early_margin, 5)):
        whole = np.trapezoid(density * speed**power, extremal.time_s)
        constants[weight] = share * extremal.heat_j_m2[-1] / whole
    return extremal.continued(constants)


def smooth_optimum(problem: EntryProblem) -> Optimum:
    """The least heat; or nearly that, with the least margin, where its control jumps.

    It does so if the drag hardly depends on the control. The way there is from a vehicle on which it does.
    """
    vehicle, failure = problem.vehicle, ComputationError("no smooth optimum was found")
    if vehicle.drag_amplitude:
        try:
            return solve_optimum(problem)
        except ComputationError as error:
            failure = error
    for share in _STAND_IN_AMPLITUDES:
        if share * vehicle.drag_mean > abs(vehicle.drag_amplitude):
            with suppress(ComputationError):
                stand_in = replace(
                    problem, vehicle=vehicle._replace(drag_amplitude=share * vehicle.drag_mean)
                )
                rounded, constants = (
                    with_margin(solve_optimum(stand_in).extremal, 10 * LEAST_MARGIN),
                    constants_of(problem),
                )
                constants[MARGIN] = rounded.constants[MARGIN]
                return Optimum(problem, with_margin(rounded.continued(constants), LEAST_MARGIN))
    raise failure


def under_load_limit(free: Optimum, load_g: float) -> Extremal:
    history, problem = free.history(), free.problem
    weight_w_m2 = _STIFFNESS * float(history["heat_rate_w_m2"].max()) / _EXPONENT
    tight = constants_of(problem, LoadPenalty(weight_w_m2, _EXPONENT, load_g))
    tight[START : START + 3], tight[MARGIN] = free.extremal.path[0, :3], free.extremal.constants[MARGIN]
    slack = tight.copy()
    pressure = history["density_kg_m3"] * history["speed_m_s"] ** 2
    slack[LOAD_PENALTY + 2] = min(tight[LOAD_PENALTY + 2], -np.log(1.25 * pressure.max()))
    extremal = free.extremal
    try:
        extremal = Extremal.near(
            slack, extremal.air, extremal.mesh, extremal.scales, extremal.path
        ).continued(tight)
    except ContinuationError as error:
        raise ComputationError(f"a load of {load_g:.3g} g cannot be held: {error}") from error
    return extremal.on_mesh(mesh_for(extremal.range_m, extremal.time_s, len(extremal.mesh)))
