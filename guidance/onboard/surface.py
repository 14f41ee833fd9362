"""The fitted feedback: a Chebyshev polynomial in a law's inputs, its coefficients cubics along the path.

A frame (a centre and a lower-triangular matrix, cubics too) maps the data's extent to [-1, 1]. A law's
coefficients are stored in single precision. Lanes sum them in that precision too, unless they nearly cancel.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats, Real
from guidance.compiled.cubic_blocks import DOUBLE_BLOCK, SINGLE_BLOCK, block_of_cubics, set_starts
from guidance.compiled.elementary import log
from guidance.compiled.gather import aligned, row_of_four
from guidance.compiled.jit import formula, routine
from guidance.compiled.lanes import (
    absolute,
    any_lane,
    clamp,
    element,
    fill,
    floor,
    get,
    get_at,
    larger,
    largest,
    put,
    sqrt,
)
from guidance.compiled.precision import double, in_precision_of, single

USUAL_DEGREE = 6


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
    cells: Floats  # for each unit of progress: its segment's number, middle, 2 / length, terms
    centres: Floats  # [segment, block, power, DOUBLE_BLOCK]: the frame's centre, then the control there
    table: NDArray[np.float32]  # [segment, block, power, SINGLE_BLOCK]: the frame's matrix, then the terms
    factors: NDArray[np.uint32]  # a term is the product of two rows of `Workspace.basis`
    degree: int  # at least USUAL_DEGREE
    input_limit: float
    inputs: int
    precision: np.ndarray  # empty; lanes sum the terms in its type


class Trusted(NamedTuple):
    """Where in the frame the polynomial is believed: a ball, cut by a cube. The data fill [-1, 1]."""

    radius: float
    side: float  # half of it
    anchor: float  # the share of the way to the edge from which the line beyond it is drawn


class Workspace(NamedTuple):
    starts: NDArray[np.int64]  # of each lane's segment in a table
    places: Floats  # in that segment, from -1 to 1
    centre: Floats
    frame: Floats  # the matrix, then the framed inputs
    basis: Floats  # a row for each term, then T_0 to T_degree of each input
    factors: NDArray[np.uint32]  # the surface's, as flat offsets into `basis`
    spare: Floats  # for whatever flies in place of the surface


def divisor(term: tuple[int, ...]) -> tuple[int, ...]:
    """A term's orders without the last that is not zero. The term is computed from that one."""
    last = max((index for index, order in enumerate(term) if order), default=0)
    return term[:last] + (0,) * (len(term) - last)


@formula
def matrix_values(inputs: int) -> int:
    return inputs * (inputs + 1) // 2


def frame_values(inputs: int) -> int:
    """Those of the centre, and those of the matrix."""
    return inputs + matrix_values(inputs)


@formula
def stations(surface: Surface) -> int:
    """The progress at which the surface ends."""
    return len(surface.cells)


@formula
def as_summed(surface: Surface, value: Real) -> Real:
    return in_precision_of(surface.precision, value)


@formula
def whole_blocks(count: int, block: int) -> int:
    return (count + block - 1) // block * block


@routine
def new_workspace(surface: Surface, lanes: int, spare_rows: int) -> Workspace:
    terms = len(surface.factors)
    return Workspace(
        np.zeros(lanes, dtype=np.int64),
        aligned(lanes),
        aligned(whole_blocks(surface.inputs + 1, DOUBLE_BLOCK) * lanes),
        aligned((whole_blocks(matrix_values(surface.inputs), SINGLE_BLOCK) + surface.inputs) * lanes),
        aligned((terms + surface.inputs * (surface.degree + 1)) * lanes),
        (surface.factors * ((lanes * surface.precision.itemsize + 7) // 8)).astype(np.uint32),
        aligned(spare_rows * lanes),
    )


@formula
def progress_at(progress: ProgressVariable, range_m: Real, speed_m_s: Real) -> Real:
    return (
        progress.offset + progress.per_m * range_m - progress.per_m_s * speed_m_s
    ) - progress.per_log_speed * log(speed_m_s)


@formula
def locate(surface: Surface, progress: Real, inputs: int, work: Workspace) -> int:
    """Find each lane's segment and evaluate its frame. Returns the most terms that any lane has."""
    along = clamp(double(progress), 0.0, len(surface.cells) - 1e-9)
    segment, middle, stretch, terms = row_of_four(surface.cells, floor(along))
    place, columns = (along - middle) * stretch, whole_blocks(inputs + 1, DOUBLE_BLOCK)
    _select(segment * (4 * columns), place, work)
    for first in range(0, columns, DOUBLE_BLOCK):
        values = block_of_cubics(place, surface.centres, work.starts, 4 * first, work.places)
        for k in range(DOUBLE_BLOCK):
            put(work.centre, first + k, values[k])
    columns = whole_blocks(matrix_values(inputs), SINGLE_BLOCK)
    rounded = as_summed(surface, place)
    _select(segment * (4 * (columns + len(surface.factors))), rounded, work)
    for first in range(0, columns, SINGLE_BLOCK):
        entries = block_of_cubics(rounded, surface.table, work.starts, 4 * first, work.places)
        for k in range(SINGLE_BLOCK):
            put(work.frame, first + k, entries[k])
    return int(largest(terms))


@formula
def _select(start: Real, place: Real, work: Workspace) -> None:
    set_starts(work.starts, start)
    put(work.places, 0, place)


@formula
def _frame(surface: Surface, inputs: tuple[Real, ...], work: Workspace) -> int:
    """Put the framed inputs in `work.frame`, and return the first one's row."""
    like, count = as_summed(surface, inputs[0]), len(inputs)
    first = matrix_values(count)
    for index in range(count):
        put(
            work.frame,
            first + index,
            as_summed(surface, inputs[index] - get(double(like), work.centre, index)),
        )
    for index in range(count - 1, -1, -1):  # the last needs all the others as they were
        framed = fill(like, 0.0)
        for other in range(index + 1):
            framed += get(like, work.frame, matrix_values(index) + other) * get(
                like, work.frame, first + other
            )
        put(work.frame, first + index, framed)
    return first


@formula
def _fill_polynomials(surface: Surface, index: int, framed: Real, work: Workspace) -> None:
    row = len(surface.factors) + index * (surface.degree + 1)
    value, following, twice = fill(framed, 1.0), framed, 2.0 * framed
    for order in range(USUAL_DEGREE + 1):  # apart, as the compiler unrolls a loop whose length it knows
        put(work.basis, row + order, value)
        value, following = following, twice * following - value
    for order in range(USUAL_DEGREE + 1, surface.degree + 1):
        put(work.basis, row + order, value)
        value, following = following, twice * following - value


@formula
def _term(like: Real, term: int, work: Workspace) -> Real:
    first, second = element(work.factors, 2 * term), element(work.factors, 2 * term + 1)
    product = get_at(like, work.basis, first) * get_at(like, work.basis, second)
    put(work.basis, term, product)
    return product


@formula
def sum_of_terms(like: Real, surface: Surface, inputs: int, terms: int, work: Workspace) -> Real:
    total, skipped = fill(like, 0.0), whole_blocks(matrix_values(inputs), SINGLE_BLOCK)
    for first in range(0, terms, SINGLE_BLOCK):
        block = block_of_cubics(like, surface.table, work.starts, 4 * (skipped + first), work.places)
        for k in range(0, SINGLE_BLOCK, 4):  # by fours, so that the products do not all wait for one sum
            at = first + k
            two = block[k] * _term(like, at, work) + block[k + 1] * _term(like, at + 1, work)
            total += two + (
                block[k + 2] * _term(like, at + 2, work) + block[k + 3] * _term(like, at + 3, work)
            )
    return total


@formula
def control_at_centre(like: Real, surface: Surface, inputs: int, terms: int, work: Workspace) -> Real:
    return as_summed(surface, get(double(like), work.centre, inputs))


@formula
def control_on_ray(
    share: Real, limit: float, surface: Surface, inputs: int, terms: int, work: Workspace
) -> Real:
    """At this share of the way from the frame's centre to the inputs, each then kept within the limit."""
    for index in range(inputs):
        framed = share * get(share, work.frame, matrix_values(inputs) + index)
        _fill_polynomials(surface, index, clamp(framed, -limit, limit), work)
    return sum_of_terms(share, surface, inputs, terms, work)


@formula
def surface_control(
    surface: Surface, progress: Real, inputs: tuple[Real, ...], trusted: Trusted, work: Workspace
) -> tuple[Real, Real]:
    """The control in rad, and how far out the inputs are: above 1 they have left the data.

    A point beyond what is trusted is pulled in along its ray, and the control goes on from there along the
    straight line from the anchor's. With a radius of 0 each input is clamped instead. That changes the
    point's direction, and in the corners a polynomial can steer the wrong way.
    """
    count = len(inputs)  # the compiler knows a tuple's length
    terms = locate(surface, progress, count, work)
    first = _frame(surface, inputs, work)
    excursion = squared = as_summed(surface, fill(progress, 0.0))
    for index in range(count):
        framed = get(excursion, work.frame, first + index)
        excursion, squared = larger(absolute(framed), excursion), squared + framed * framed
    outward, pull, limit = fill(excursion, 1.0), fill(excursion, 1.0), surface.input_limit
    if trusted.radius > 0.0:
        outward = larger(
            larger(sqrt(squared) * (1.0 / trusted.radius), excursion * (1.0 / trusted.side)), 1.0
        )
        pull, limit = 1.0 / outward, math.inf
    control = control_on_ray(pull, limit, surface, count, terms, work)
    if any_lane(outward > 1.0):
        if trusted.anchor > 0.0:
            anchored = control_on_ray(trusted.anchor * pull, limit, surface, count, terms, work)
        else:
            anchored = control_at_centre(excursion, surface, count, terms, work)
        control += (control - anchored) * (outward - 1.0) * (1.0 / (1.0 - trusted.anchor))
    return single(control), single(excursion)
