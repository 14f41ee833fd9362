"""The absolute-minimum test (report II.D.2): the least heat for each final angle, as far as optima exist."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.optimal.shooting.constants import AIM, COMPLIANCE
from guidance.optimal.shooting.extremal import Extremal
from guidance.optimal.shooting.solver import is_resolved
from guidance.runtime.errors import ComputationError

_STEP_RAD = math.radians(1.0)
_HALVINGS = 4  # of the step, at each end of the family
_STEEPEST_RAD = math.radians(85.0)  # range stops growing in a vertical fall


class AngleFamily(NamedTuple):
    """By rising final angle. The slope of the heat is minus the final costate."""

    angle_rad: Floats
    heat_j_m2: Floats
    slope_j_m2_per_rad: Floats

    @property
    def minima(self) -> int:
        return int((np.diff((self.slope_j_m2_per_rad > 0).astype(int)) > 0).sum())


def final_angle_family(extremal: Extremal) -> AngleFamily:
    """The extremal itself is left out, so that it can be judged against the members."""
    rows = [*reversed(_branch(extremal, -_STEP_RAD)), *_branch(extremal, _STEP_RAD)]
    return AngleFamily(*np.reshape(rows, (-1, 3)).T)


def ending_at(extremal: Extremal, angle_rad: float) -> Extremal:
    """With Scharmack and Ward (2.68) in place of the transversality condition."""
    constants = extremal.constants.copy()
    constants[AIM + 1], constants[COMPLIANCE + 1] = extremal.path[-1, 1], 0.0
    moved = constants.copy()
    moved[AIM + 1] = angle_rad
    return replace(extremal, constants=constants).continued(moved)


def _branch(member: Extremal, step_rad: float) -> list[tuple[float, float, float]]:
    rows = []
    for _ in range(_HALVINGS + 1):
        while (following := _neighbour(member, member.path[-1, 1] + step_rad)) is not None:
            member = following
            rows.append((member.path[-1, 1], member.heat_j_m2[-1], -member.path[-1, 4]))
        step_rad /= 2
    return rows


def _neighbour(member: Extremal, angle_rad: float) -> Extremal | None:
    if abs(angle_rad) > _STEEPEST_RAD:
        return None
    try:
        following = ending_at(member, angle_rad)
    except ComputationError:
        return None
    return following if is_resolved(following) else None
