"""Two quantities as straight lines between evenly spaced values of a third, for compiled code."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from guidance.arrays import Floats, Real
from guidance.compiled.gather import row_of_four
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, fill, floor

_CELLS = 4096  # so fine that a table's corners are hardly rounded


class Profile(NamedTuple):
    """Beyond its ends it keeps their values."""

    lowest: float
    cells_per_unit: float
    cells: Floats  # a row for each: the first quantity at its start and its rise, then the second's

    @classmethod
    def through(
        cls, places: ArrayLike, first: ArrayLike, second: ArrayLike = 0.0, cells: int = _CELLS
    ) -> Self:
        """From values at rising places, at any spacing."""
        at, *quantities = np.broadcast_arrays(
            *(np.atleast_1d(values).astype(float) for values in (places, first, second))
        )
        if not any(map(np.ptp, quantities)):
            return cls(0.0, 0.0, np.array([[quantities[0][0], 0.0, quantities[1][0], 0.0]]))
        grid = np.linspace(at[0], at[-1], cells + 1)
        sampled: Sequence[Floats] = [np.interp(grid, at, values) for values in quantities]
        columns = [part for values in sampled for part in (values, np.diff(values, append=values[-1]))]
        return cls(float(at[0]), float(cells / (at[-1] - at[0])), np.column_stack(columns))


class Lines(NamedTuple):
    """One cell of a profile. It also serves just beyond its ends."""

    index: Real
    row: tuple[Real, Real, Real, Real]


@formula
def _cell_position(profile: Profile, place: Real) -> Real:
    return clamp((place - profile.lowest) * profile.cells_per_unit, 0.0, len(profile.cells) - 1.0)


@formula
def lines_at(profile: Profile, place: Real) -> Lines:
    if len(profile.cells) == 1:
        zero = fill(place, 0.0)
        return Lines(zero, (fill(place, profile.cells[0, 0]), zero, fill(place, profile.cells[0, 2]), zero))
    index = floor(_cell_position(profile, place))
    return Lines(index, row_of_four(profile.cells, index))


@formula
def along_lines(profile: Profile, lines: Lines, place: Real) -> tuple[Real, Real]:
    first, first_rise, second, second_rise = lines.row
    share = _cell_position(profile, place) - lines.index
    return first + share * first_rise, second + share * second_rise


@formula
def look_up(profile: Profile, place: Real) -> tuple[Real, Real]:
    first, second = along_lines(profile, lines_at(profile, place), place)
    return first, second


def sampled(profile: Profile, places: Floats) -> tuple[Floats, Floats]:
    """`look_up` at many places."""
    first, _, second, _ = profile.cells.T
    positions, cells = (places - profile.lowest) * profile.cells_per_unit, np.arange(len(first))
    return np.interp(positions, cells, first), np.interp(positions, cells, second)
