"""An `Atmosphere` as compiled code reads it."""

from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats, Real
from guidance.compiled.gather import row_of_four
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, cubic, fill, floor
from guidance.model.atmosphere import Atmosphere


class Air(NamedTuple):
    floor_m: float
    cells_per_m: float
    cells: Floats

    @classmethod
    def of(cls, atmosphere: Atmosphere) -> "Air":
        return cls(
            float(atmosphere.floor_m), 1.0 / atmosphere.spacing_m, np.array(atmosphere.cells, order="C")
        )


@formula
def log_density(air: Air, altitude_m: Real) -> Real:
    """ln(density in kg/m^3)."""
    return log_density_with_slopes(air, altitude_m)[0]


@formula
def log_density_with_slopes(air: Air, altitude_m: Real) -> tuple[Real, Real, Real]:
    """ln(density) and its first and second derivatives by altitude."""
    if len(air.cells) == 1:  # exponential air needs no look-up
        slope, bend = fill(altitude_m, air.cells[0, 1] * air.cells_per_m), fill(altitude_m, 0.0)
        value = air.cells[0, 0] + slope * (altitude_m - air.floor_m)
    else:
        position = (altitude_m - air.floor_m) * air.cells_per_m
        index = floor(clamp(position, 0.0, len(air.cells) - 1.0))
        c0, c1, c2, c3 = row_of_four(air.cells, index)
        t = position - index
        value, slope = cubic(c0, c1, c2, c3, t), (c1 + t * (2.0 * c2 + 3.0 * t * c3)) * air.cells_per_m
        bend = (2.0 * c2 + 6.0 * t * c3) * (air.cells_per_m * air.cells_per_m)
    return value, slope, bend
