"""A load limit for the corridor: a steep, smooth penalty, tightened by continuation.

The exact optimum rides the limit and jumps from +u to -u on it, which no polynomial law can follow and no
capsule can fly without passing through full drag. The penalty is therefore on the greatest load that any
control would give. That depends on the state alone, so the control stays smooth and keeps its closed form.
"""

import numpy as np

from guidance.optimal.shooting.constants import LOAD_PENALTY, MARGIN, START, LoadPenalty, constants_of
from guidance.optimal.shooting.extremal import ContinuationError, Extremal
from guidance.optimal.shooting.solver import Optimum, mesh_for
from guidance.runtime.errors import ComputationError

_EXPONENT = 40.0
_STIFFNESS = 0.5  # slope of the penalty by ln(load) at the limit, in peak heat rates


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
