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
from guidance.onboard.surface import ProgressVariable, control_on_ray, frame_values, matrix_values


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
    def of(cls, feedback: Feedback, *beside: Feedback) -> Self:
        """It has the same C type as the surfaces that it is `beside`."""
        largest = max(each.surface.factors.max() for each in (feedback, *beside))
        own, rows = feedback.surface, np.cumsum([0, *(cubics.shape[1] for cubics in feedback.cubics)])
        return cls(
            own.progress,
            feedback.breaks.astype(np.uint32),
            rows.astype(np.uint32),
            np.hstack(feedback.cubics).T.astype(np.float32),
            own.factors.astype(np.min_scalar_type(largest)),
            len(feedback.cubics).bit_length(),
            own.degree,
            own.input_limit,
        )


class Workspace(NamedTuple):
    """What one call works in."""

    first_row: NDArray[np.int64]  # of the segment
    place: Floats  # in it, from -1 to 1
    centre: Floats  # of the frame
    frame: Floats  # its lower-triangular matrix, then the framed inputs
    basis: Floats  # each term, then T_0 to T_degree of each input

    @classmethod
    def of(cls, *feedbacks: Feedback) -> Self:
        """Large enough for any of them."""
        surfaces = [feedback.surface for feedback in feedbacks]
        own, basis = (
            surfaces[0],
            np.zeros(max(len(each.factors) + each.inputs * (each.degree + 1) for each in surfaces)),
        )
        centre, frame = np.zeros(own.inputs), np.zeros(frame_values(own.inputs))
        return cls(np.zeros(1, np.int64), np.zeros(1), centre, frame, basis)


def stations(surface: PackedSurface) -> int:
    """The progress at which the surface ends."""
    return int(surface.breaks[len(surface.breaks) - 1])


def as_summed(surface: PackedSurface, value: Real) -> Real:
    return value


def coefficient(surface: PackedSurface, offset: int, work: Workspace) -> Real:
    row = work.first_row[0] + offset
    c0, c1, c2, c3 = (
        surface.cubics[row, 0],
        surface.cubics[row, 1],
        surface.cubics[row, 2],
        surface.cubics[row, 3],
    )
    return cubic(c0, c1, c2, c3, work.place[0])


def locate(surface: PackedSurface, progress: Real, inputs: int, work: Workspace) -> int:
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
    for column in range(inputs):
        work.centre[column] = coefficient(surface, column, work)
    for column in range(matrix_values(inputs)):
        work.frame[column] = coefficient(surface, inputs + column, work)
    return int(surface.first_rows[low + 1] - surface.first_rows[low] - frame_values(inputs))


def sum_of_terms(like: Real, surface: Any, inputs: int, terms: int, work: Any) -> Real:
    total, first = 0.0, frame_values(inputs)
    for term in range(len(surface.factors)):
        if term < terms:
            work.basis[term] = work.basis[surface.factors[term, 0]] * work.basis[surface.factors[term, 1]]
            total += coefficient(surface, first + term, work) * work.basis[term]
    return total


def control_at_centre(like: Real, surface: Any, inputs: int, terms: int, work: Any) -> Real:
    return control_on_ray(0.0, 0.0, surface, inputs, terms, work)


SUBSTITUTES = {
    in_lanes.stations: stations,
    in_lanes.as_summed: as_summed,
    in_lanes.locate: locate,
    in_lanes.control_at_centre: control_at_centre,
    in_lanes.sum_of_terms: sum_of_terms,
}
