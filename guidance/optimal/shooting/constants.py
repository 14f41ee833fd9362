"""An entry problem as one flat vector of numbers, so that continuation can move along a line between two."""

import math
from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.model.planar.equations import Aerodynamics, HeatModel
from guidance.model.planar.problem import EntryProblem

PLANET = 0  # 2 values, as in Planet
AERODYNAMICS = 2  # 3 values, as in Aerodynamics
HEAT = 5  # 4 values, as in HeatModel
LOAD_PENALTY = 9  # weight, exponent, ln(load ratio per rho v^2)
START = 12  # speed, angle, altitude
AIM = 15  # speed, angle, altitude
COMPLIANCE = 18  # speed, angle, altitude
RANGE = 21
MARGIN = 22  # weight of rho v (1 - cos u), which pays for keeping lift in reserve; 0 for the least heat
EARLY_MARGIN = 23  # likewise, of rho v^5 (1 - cos u)
SIZE = 24

FREE = -1.0
"""As a compliance: the end state is free, and the aim is for its costate: zero, unless it has a price."""


class LoadPenalty(NamedTuple):
    """Adds weight (greatest load at any control / load_g)^exponent to the heat rate that is minimised."""

    weight_w_m2: float = 0.0
    exponent: float = 0.0
    load_g: float = 1.0


def constants_of(problem: EntryProblem, penalty: LoadPenalty | None = None) -> Floats:
    """With exact end conditions and a free final angle.

    An end state with compliance c obeys x = aim + c p. That is exact for c = 0, and otherwise the
    optimum under the penalty (x - aim)^2 / 2c.
    """
    penalty = penalty or LoadPenalty()
    aero = Aerodynamics.of(problem.vehicle)
    target = problem.target
    return np.array(
        [
            *problem.planet,
            *aero,
            *HeatModel.of(problem.heating, problem.vehicle),
            penalty.weight_w_m2,
            penalty.exponent,
            math.log(_greatest_force_m2_kg(aero) / (STANDARD_GRAVITY_M_S2 * penalty.load_g)),
            *problem.entry,
            *(target.speed_m_s, 0.0, target.altitude_m),
            *(0.0, FREE, 0.0),
            target.range_m,
            *(0.0, 0.0),
        ],
        dtype=float,
    )


def _greatest_force_m2_kg(aero: Aerodynamics) -> float:
    """It is at full drag, unless the drag hardly depends on the control."""
    cosines = np.linspace(-1, 1, 201)
    drags = aero.drag_mean + aero.drag_amplitude * cosines
    return float(np.sqrt(drags**2 + aero.lift_amplitude**2 * (1 - cosines**2)).max())


def with_aerodynamics_scaled(constants: Floats, log_drag: float, log_lift_to_drag: float) -> Floats:
    """The two scales that the adaptive law estimates: one on all the forces, one more on lift alone."""
    scaled = constants.copy()
    scaled[AERODYNAMICS : AERODYNAMICS + 3] *= np.exp([log_drag, log_drag, log_drag + log_lift_to_drag])
    scaled[LOAD_PENALTY + 2] += log_drag
    return scaled
