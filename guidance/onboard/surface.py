"""The fitted feedback: a Chebyshev polynomial in a law's inputs, its coefficients cubics along the path.

A frame (a centre and a lower-triangular matrix, cubics too) maps the data's extent to [-1, 1].
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import log
from guidance.compiled.gather import BLOCK, aligned, block_of_cubics, row_of_four
from guidance.compiled.jit import formula, routine
from guidance.compiled.lanes import (
    absolute,
    any_lane,
    clamp,
    fill,
    floor,
    get,
    larger,
    put,
    sqrt,
    width,
)


class ProgressVariable(NamedTuple):
    """s = offset + per_m range - per_m_s speed - per_log_speed ln(speed in m/s), which only ever rises."""

    offset: float
    per_m: float
    per_m_s: float
    per_log_speed: float


class ControlRange(NamedTuple):
    """The control's bounds, and its value at the target. From `ramp_start_m` on it runs straight there."""

    lowest_rad: float
    highest_rad: float
    final_rad: float
    ramp_start_m: float


class Surface(NamedTuple):
    progress: ProgressVariable
    cells: Floats  # for each unit of progress: its segment's offset in `table`, middle, 2 / length, terms
    table: Floats  # [segment, block, power, BLOCK]: the frame's columns, then the terms', then zeros
    factors: NDArray[np.uint32]  # a term is the product of two rows of `Workspace.basis`
    degree: int
    input_limit: float
    inputs: int


class Trusted(NamedTuple):
    """Where in the frame the polynomial is believed: a ball, cut by a cube. The data fill [-1, 1]."""

    radius: float
    side: float  # half of it
    anchor: float  # the share of the way to the edge from which the line beyond it is drawn


class Workspace(NamedTuple):
    starts: NDArray[np.int64]  # of each lane's segment in the table
    places: Floats  # in that segment, from -1 to 1
    frame: Floats
    basis: Floats  # a row for each term, then T_0 to T_degree of each input
    spare: Floats  # for whatever flies in place of the surface


def divisor(term: tuple[int, ...]) -> tuple[int, ...]:
    """A term's orders without the last that is not zero. The term is computed from that one."""
    last = max((index for index, order in enumerate(term) if order), default=0)
    return term[:last] + (0,) * (len(term) - last)


@formula
def frame_values(inputs: int) -> int:
    """Those of the centre, and those of the matrix."""
    return inputs + inputs * (inputs + 1) // 2


@formula
def stations(surface: Surface) -> int:
    """The progress at which the surface ends."""
    return len(surface.cells)


@formula
def whole_blocks(count: int) -> int:
    return (count + BLOCK - 1) // BLOCK * BLOCK


@routine
def new_workspace(surface: Surface, lanes: int, spare_rows: int) -> Workspace:
    terms = len(surface.factors)
    return Workspace(
        np.zeros(lanes, dtype=np.int64),
        aligned(lanes),
        aligned(whole_blocks(frame_values(surface.inputs)) * lanes),
        aligned((terms + surface.inputs * (surface.degree + 1)) * lanes),
        aligned(spare_rows * lanes),
    )


@formula
def progress_at(progress: ProgressVariable, range_m: Real, speed_m_s: Real) -> Real:
    return (
        progress.offset + progress.per_m * range_m - progress.per_m_s * speed_m_s
    ) - progress.per_log_speed * log(speed_m_s)


@formula
def locate(surface: Surface, progress: Real, frame_columns: int, work: Workspace) -> int:
    """Find each lane's segment and evaluate its frame. Returns the most terms that any lane has."""
    along = clamp(progress, 0.0, len(surface.cells) - 1e-9)
    start, middle, stretch, terms = row_of_four(surface.cells, floor(along))
    put(work.places, 0, (along - middle) * stretch)
    put(work.frame, 0, start)
    put(work.frame, 1, terms)
    lanes, most = width(progress), 0.0
    for lane in range(lanes):
        work.starts[lane] = work.frame[lane]
        most = larger(work.frame[lanes + lane], most)
    for first in range(0, frame_columns, BLOCK):
        values = block_of_cubics(progress, surface.table, work.starts, 4 * first, work.places)
        for k in range(BLOCK):
            put(work.frame, first + k, values[k])
    return int(most)


@formula
def _frame(inputs: tuple[Real, ...], work: Workspace) -> None:
    """Put the framed inputs in the first rows of `work.frame`, in place of the centre."""
    like, count = inputs[0], len(inputs)
    for index in range(count):
        put(work.frame, index, inputs[index] - get(like, work.frame, index))
    for index in range(count - 1, -1, -1):  # the last needs all the others as they were
        framed = fill(like, 0.0)
        for other in range(index + 1):
            framed += get(like, work.frame, count + index * (index + 1) // 2 + other) * get(
                like, work.frame, other
            )
        put(work.frame, index, framed)


@formula
def _fill_polynomials(surface: Surface, index: int, framed: Real, work: Workspace) -> None:
    row = len(surface.factors) + index * (surface.degree + 1)
    value, following = fill(framed, 1.0), framed
    for order in range(surface.degree + 1):
        put(work.basis, row + order, value)
        value, following = following, 2.0 * framed * following - value


@formula
def term_of(like: Real, surface: Surface, term: int, work: Workspace) -> Real:
    first, second = surface.factors[np.uint64(term), 0], surface.factors[np.uint64(term), 1]
    product = get(like, work.basis, first) * get(like, work.basis, second)
    put(work.basis, term, product)
    return product


@formula
def sum_of_terms(like: Real, surface: Surface, frame_columns: int, terms: int, work: Workspace) -> Real:
    total = fill(like, 0.0)
    for first in range(0, terms, BLOCK):
        coefficients = block_of_cubics(
            like, surface.table, work.starts, 4 * (frame_columns + first), work.places
        )
        for k in range(BLOCK):
            total += coefficients[k] * term_of(like, surface, first + k, work)
    return total


@formula
def surface_control(
    surface: Surface, progress: Real, inputs: tuple[Real, ...], work: Workspace
) -> tuple[Real, Real]:
    """The control in rad, and how far out the inputs are: above 1 they have left the data.

    The caller passes as many inputs as the surface has; the compiler knows a tuple's length.
    """
    frame_columns = whole_blocks(frame_values(len(inputs)))
    terms = locate(surface, progress, frame_columns, work)
    _frame(inputs, work)
    reach = fill(progress, 0.0)
    for index in range(len(inputs)):
        framed = get(progress, work.frame, index)
        reach = larger(absolute(framed), reach)
        _fill_polynomials(surface, index, clamp(framed, -surface.input_limit, surface.input_limit), work)
    control = sum_of_terms(progress, surface, frame_columns, terms, work)
    return control, reach


@formula
def radial_control(
    surface: Surface, progress: Real, inputs: tuple[Real, ...], trusted: Trusted, work: Workspace
) -> tuple[Real, Real]:
    """As `surface_control`, but a point beyond what is trusted is not clamped input by input.

    That would change its direction, and in the corners a polynomial can steer the wrong way. It is pulled in
    along its ray, and the control goes on from there along the straight line from the anchor's.
    """
    frame_columns = whole_blocks(frame_values(len(inputs)))
    terms = locate(surface, progress, frame_columns, work)
    _frame(inputs, work)
    reach = squared = control = fill(progress, 0.0)
    for index in range(len(inputs)):
        framed = get(progress, work.frame, index)
        reach, squared = larger(absolute(framed), reach), squared + framed * framed
    outward = larger(larger(sqrt(squared) * (1.0 / trusted.radius), reach * (1.0 / trusted.side)), 1.0)
    beyond = (outward - 1.0) * (1.0 / (1.0 - trusted.anchor))
    pull, weight = 1.0 / outward, 1.0 + beyond
    for _ in range(2 if any_lane(outward > 1.0) else 1):  # at the edge, then at the anchor
        for index in range(len(inputs)):
            _fill_polynomials(surface, index, pull * get(progress, work.frame, index), work)
        control += weight * sum_of_terms(progress, surface, frame_columns, terms, work)
        pull, weight = trusted.anchor * pull, -beyond
    return control, reach
