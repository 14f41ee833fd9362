"""Two quantities as straight lines between evenly spaced values of a third, for compiled code."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from guidance.arrays import Floats, Real
from guidance.compiled.gather import row_of_four
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, fill, floor

_FEWEST_CELLS, _MOST_CELLS = 2**12, 2**18
_ROUNDING = 1e-4  # of a quantity's largest value: how far a corner between two cells may be cut


class Profile(NamedTuple):
    """Beyond its ends it keeps their values."""

    lowest: float
    cells_per_unit: float
    cells: Floats  # a row for each: the first quantity at its start and its rise, then the second's

    @classmethod
    def through(
        cls, places: ArrayLike, first: ArrayLike, second: ArrayLike = 0.0, cells: int | None = None
    ) -> Self:
        """From values at rising places, at any spacing."""
        at, *quantities = np.broadcast_arrays(
            *(np.atleast_1d(values).astype(float) for values in (places, first, second))
        )
        if not any(map(np.ptp, quantities)):
            return cls(0.0, 0.0, np.array([[quantities[0][0], 0.0, quantities[1][0], 0.0]]))
        cells = cells or _cells_for(at, quantities)
        grid = np.linspace(at[0], at[-1], cells + 1)
        sampled: Sequence[Floats] = [np.interp(grid, at, values) for values in quantities]
        columns = [part for values in sampled for part in (values, np.diff(values, append=values[-1]))]
        return cls(float(at[0]), float(cells / (at[-1] - at[0])), np.column_stack(columns))


def _cells_for(places: Floats, quantities: Sequence[Floats]) -> int:
    """So many that every place is an edge, as round numbers allow; or else that corners are hardly cut."""
    millionths = (places - places[0]) * 1e6
    step = np.gcd.reduce(np.round(millionths).astype(np.int64))
    are_round = step and np.allclose(millionths, np.round(millionths), rtol=0, atol=1e-3)
    if are_round and millionths[-1] / step <= _MOST_CELLS:
        return round(float(millionths[-1] / step))
    cells = _FEWEST_CELLS
    while cells < _MOST_CELLS and any(_cut(places, values, cells) > _ROUNDING for values in quantities):
        cells *= 2
    return cells


def _cut(places: Floats, values: Floats, cells: int) -> float:
    grid = np.linspace(places[0], places[-1], cells + 1)
    errors = np.interp(places, grid, np.interp(grid, places, values)) - values
    return float(np.abs(errors).max() / max(np.abs(values).max(), 1e-300))


@formula
def look_up(profile: Profile, place: Real) -> tuple[Real, Real]:
    if len(profile.cells) == 1:
        return fill(place, profile.cells[0, 0]), fill(place, profile.cells[0, 2])
    position = clamp((place - profile.lowest) * profile.cells_per_unit, 0.0, len(profile.cells) - 1.0)
    index = floor(position)
    first, first_rise, second, second_rise = row_of_four(profile.cells, index)
    share = position - index
    return first + share * first_rise, second + share * second_rise


def sampled(profile: Profile, places: Floats) -> tuple[Floats, Floats]:
    """`look_up` at many places."""
    first, _, second, _ = profile.cells.T
    positions, cells = (places - profile.lowest) * profile.cells_per_unit, np.arange(len(first))
    return np.interp(positions, cells, first), np.interp(positions, cells, second)
