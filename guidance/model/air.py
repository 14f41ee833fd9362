"""A cubic spline on an even grid, as compiled code reads it. The air is one, of ln(density) by altitude."""

from typing import NamedTuple, Self

import numpy as np

from guidance.arrays import Floats, Real
from guidance.compiled.gather import row_of_four
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, cubic, fill, floor
from guidance.model.atmosphere import Atmosphere


class Spline(NamedTuple):
    start: float
    cells_per_unit: float
    cells: Floats

    @classmethod
    def of(cls, atmosphere: Atmosphere) -> Self:
        cells = np.array(atmosphere.cells, order="C")
        return cls(float(atmosphere.floor_m), 1.0 / atmosphere.spacing_m, cells)


Air = Spline


@formula
def log_density(air: Air, altitude_m: Real) -> Real:
    """ln(density in kg/m^3)."""
    return value_with_slopes(air, altitude_m)[0]


@formula
def value_with_slopes(spline: Spline, place: Real) -> tuple[Real, Real, Real]:
    """With its first and second derivatives."""
    per_unit = spline.cells_per_unit
    if len(spline.cells) == 1:  # a straight line, as exponential air is, needs no look-up
        slope, bend = fill(place, spline.cells[0, 1] * per_unit), fill(place, 0.0)
        value = spline.cells[0, 0] + slope * (place - spline.start)
    else:
        position = (place - spline.start) * per_unit
        index = floor(clamp(position, 0.0, len(spline.cells) - 1.0))
        c0, c1, c2, c3 = row_of_four(spline.cells, index)
        t = position - index
        value, slope = cubic(c0, c1, c2, c3, t), (c1 + t * (2.0 * c2 + 3.0 * t * c3)) * per_unit
        bend = (2.0 * c2 + 6.0 * t * c3) * (per_unit * per_unit)
    return value, slope, bend
