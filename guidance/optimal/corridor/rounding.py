"""Paying a little heat for a smooth control that keeps lift in reserve."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from guidance.model.air import log_density
from guidance.model.planar.problem import EntryProblem
from guidance.optimal.shooting.constants import EARLY_MARGIN, MARGIN, constants_of
from guidance.optimal.shooting.extremal import Extremal
from guidance.optimal.shooting.solver import Optimum, solve_optimum
from guidance.runtime.errors import ComputationError

LEAST_MARGIN = 1e-3  # enough to round a jump; it adds about 0.01 % of heat
_STAND_IN_AMPLITUDES = (0.04, 0.1, 0.3)  # of the mean drag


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
