"""A surface as flight code stores it: in single precision, with no padding and no row for each station.

These formulas stand in for those of guidance.onboard.surface that know how its tables are laid out.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fits.feedback import Feedback
from guidance.arrays import Floats, Real
from guidance.compiled.lanes import clamp, cubic
from guidance.onboard import surface as in_lanes
from guidance.onboard.surface import ProgressVariable, frame_values, term_of


class PackedSurface(NamedTuple):
    progress: ProgressVariable
    breaks: NDArray[np.uint32]  # the progress at which each segment begins, and the last one's end
    first_rows: NDArray[np.uint32]  # of each segment in `cubics`, likewise
    cubics: NDArray[np.float32]  # from -1 to 1 along a segment: the frame's rows, then one for each term
    factors: NDArray[np.unsignedinteger]  # a term is the product of two entries of the basis
    halvings: int  # that find a segment
    degree: int
    input_limit: float

    @classmethod
    def of(cls, feedback: Feedback) -> Self:
        own, rows = feedback.surface, np.cumsum([0, *(cubics.shape[1] for cubics in feedback.cubics)])
        return cls(
            own.progress,
            feedback.breaks.astype(np.uint32),
            rows.astype(np.uint32),
            np.hstack(feedback.cubics).T.astype(np.float32),
            own.factors.astype(np.min_scalar_type(own.factors.max())),
            len(feedback.cubics).bit_length(),
            own.degree,
            own.input_limit,
        )


class Workspace(NamedTuple):
    """What one call works in."""

    first_row: NDArray[np.int64]  # of the segment
    place: Floats  # in it, from -1 to 1
    frame: Floats  # a centre and a lower-triangular matrix
    basis: Floats  # each term, then T_0 to T_degree of each input

    @classmethod
    def of(cls, feedback: Feedback) -> Self:
        own = feedback.surface
        basis = np.zeros(len(own.factors) + own.inputs * (own.degree + 1))
        return cls(np.zeros(1, np.int64), np.zeros(1), np.zeros(frame_values(own.inputs)), basis)


def stations(surface: PackedSurface) -> int:
    """The progress at which the surface ends."""
    return int(surface.breaks[len(surface.breaks) - 1])


def coefficient(surface: PackedSurface, offset: int, work: Workspace) -> Real:
    row = work.first_row[0] + offset
    c0, c1, c2, c3 = (
        surface.cubics[row, 0],
        surface.cubics[row, 1],
        surface.cubics[row, 2],
        surface.cubics[row, 3],
    )
    return cubic(c0, c1, c2, c3, work.place[0])


def locate(surface: PackedSurface, progress: Real, frame_columns: int, work: Workspace) -> int:
    """Find the segment and evaluate its frame. Returns the number of its terms."""
    along, low, high = clamp(progress, 0.0, stations(surface)), 0, len(surface.breaks) - 1
    for _ in range(surface.halvings):
        middle = (low + high) // 2
        if along < surface.breaks[middle]:
            high = middle
        else:
            low = middle
    start, end = surface.breaks[low], surface.breaks[low + 1]
    work.first_row[0], work.place[0] = surface.first_rows[low], 2.0 * (along - start) / (end - start) - 1.0
    for column in range(frame_columns):
        work.frame[column] = coefficient(surface, column, work)
    return int(surface.first_rows[low + 1] - surface.first_rows[low] - frame_columns)


def sum_of_terms(like: Real, surface: Any, frame_columns: int, terms: int, work: Any) -> Real:
    total = 0.0
    for term in range(len(surface.factors)):
        if term < terms:
            total += coefficient(surface, frame_columns + term, work) * term_of(like, surface, term, work)
    return total


SUBSTITUTES = {
    in_lanes.stations: stations,
    in_lanes.locate: locate,
    in_lanes.sum_of_terms: sum_of_terms,
    in_lanes.whole_blocks: int,
}
