"""The fitted feedback: a Chebyshev polynomial in five inputs, its coefficients cubics along the path.

The inputs are the logarithms of the two estimated scales, speed, flight-path angle and altitude. A frame
(a centre and a lower-triangular matrix, cubics too) maps the data's extent to [-1, 1].
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import log
from guidance.compiled.gather import BLOCK, block_like, gather_four, transpose
from guidance.compiled.jit import formula, routine
from guidance.compiled.lanes import (
    absolute,
    clamp,
    cubic,
    fill,
    floor,
    get,
    larger,
    load,
    put,
    store,
    total,
    width,
)
from guidance.model.state import State
from guidance.onboard.plugin import PLUGIN_ROOM

INPUTS = 5
FRAME_VALUES = 20  # 5 for the centre and 15 for the matrix
FRAME_COLUMNS = 24  # padded to whole blocks


class Progress(NamedTuple):
    """s = offset + per_m range - per_m_s speed - per_log_speed ln(speed in m/s), which only ever rises."""

    offset: float
    per_m: float
    per_m_s: float
    per_log_speed: float


class Surface(NamedTuple):
    progress: Progress
    cells: Floats  # for each unit of progress: its segment's offset in `table`, middle, 2 / length, terms
    table: Floats  # [segment, block, power, BLOCK]: the frame's columns, then the terms'
    factors: NDArray[np.uint32]  # a term is the product of two rows of `Workspace.basis`
    degree: int
    input_limit: float
    squares_speed: bool


class Workspace(NamedTuple):
    place: Floats  # by lane: the segment's offset, the place in it, its terms, and the control
    frame: Floats
    basis: Floats  # a row for each term, then T_0 to T_degree of each input
    by_lane: Floats
    plugin: Floats


def divisor(term: tuple[int, ...]) -> tuple[int, ...]:
    """A term's orders without the last that is not zero. The term is computed from that one."""
    last = max((index for index, order in enumerate(term) if order), default=0)
    return term[:last] + (0,) * (len(term) - last)


@routine
def aligned(size: int) -> Floats:
    """Zeros that start on a cache line, as whole-register loads need to run at full speed."""
    padded = np.zeros(size + BLOCK)
    skip = (BLOCK - np.intp(padded.ctypes.data // 8) % BLOCK) % BLOCK
    return padded[skip : skip + size]


@routine
def new_workspace(surface: Surface, lanes: int) -> Workspace:
    terms = len(surface.factors)
    return Workspace(
        aligned(4 * lanes),
        aligned(FRAME_COLUMNS * lanes),
        aligned((terms + INPUTS * (surface.degree + 1)) * lanes),
        aligned(max(terms, FRAME_COLUMNS) * lanes),
        aligned(PLUGIN_ROOM * lanes),
    )


@formula
def progress_at(progress: Progress, range_m: Real, speed_m_s: Real) -> Real:
    return (
        progress.offset + progress.per_m * range_m - progress.per_m_s * speed_m_s
    ) - progress.per_log_speed * log(speed_m_s)


@formula
def _columns(like: Real, table: Floats, segment: int, column: int, place: float) -> Real:
    """A block of a segment's columns at a place between -1 and 1."""
    at = segment + 4 * (column - column % BLOCK) + column % BLOCK
    return cubic(
        load(like, table, at),
        load(like, table, at + BLOCK),
        load(like, table, at + 2 * BLOCK),
        load(like, table, at + 3 * BLOCK),
        place,
    )


@formula
def _look_up_frame(surface: Surface, progress: Real, work: Workspace) -> None:
    lanes, block = width(progress), block_like(progress)
    along = clamp(progress, 0.0, len(surface.cells) - 1e-9)
    segment, middle, stretch, terms = gather_four(surface.cells, 4.0 * floor(along))
    put(work.place, 0, segment)
    put(work.place, 1, (along - middle) * stretch)
    put(work.place, 2, terms)
    for lane in range(lanes):
        for column in range(0, FRAME_COLUMNS, width(block)):
            values = _columns(block, surface.table, int(work.place[lane]), column, work.place[lanes + lane])
            store(work.by_lane, lane * FRAME_COLUMNS + column, values)
    for lane in range(0, lanes, width(block)):
        for column in range(0, FRAME_COLUMNS, width(block)):
            start = lane * FRAME_COLUMNS + column
            transpose(block, work.by_lane, start, FRAME_COLUMNS, work.frame, column * lanes + lane, lanes)


@formula
def _most_terms(work: Workspace, lanes: int, first: int, count: int) -> int:
    most = 0
    for lane in range(first, first + count):
        most = max(most, int(work.place[2 * lanes + lane]))
    return most


@formula
def _fill_basis(surface: Surface, inputs: tuple[Real, ...], work: Workspace) -> Real:
    """Returns the largest framed input, before it is clamped."""
    like, terms = inputs[0], len(surface.factors)
    for index in range(INPUTS):
        put(work.frame, index, inputs[index] - get(like, work.frame, index))
    reach = fill(like, 0.0)
    for index in range(INPUTS):
        framed = fill(like, 0.0)
        for other in range(index + 1):
            entry = get(like, work.frame, INPUTS + index * (index + 1) // 2 + other)
            framed += entry * get(like, work.frame, other)
        reach = larger(absolute(framed), reach)
        framed = clamp(framed, -surface.input_limit, surface.input_limit)
        value, following = fill(like, 1.0), framed
        for order in range(surface.degree + 1):
            put(work.basis, terms + index * (surface.degree + 1) + order, value)
            value, following = following, 2.0 * framed * following - value
    for term in range(_most_terms(work, width(like), 0, width(like))):
        first, second = surface.factors[term, 0], surface.factors[term, 1]
        put(work.basis, term, get(like, work.basis, first) * get(like, work.basis, second))
    return reach


@formula
def _sum_terms(like: Real, surface: Surface, work: Workspace) -> Real:
    """Lanes are in different segments, so here a vector runs over the terms of one lane."""
    lanes, block, stride = width(like), block_like(like), len(surface.factors)
    for first in range(0, lanes, width(block)):
        for term in range(0, _most_terms(work, lanes, first, width(block)), width(block)):
            transpose(block, work.basis, term * lanes + first, lanes, work.by_lane, term, stride)
        for lane in range(first, first + width(block)):
            segment, place, sums = int(work.place[lane]), work.place[lanes + lane], block
            for term in range(0, int(work.place[2 * lanes + lane]), width(block)):
                coefficients = _columns(block, surface.table, segment, FRAME_COLUMNS + term, place)
                sums += coefficients * load(block, work.by_lane, (lane - first) * stride + term)
            work.place[3 * lanes + lane] = total(sums)
    return get(like, work.place, 3)


@formula
def surface_control(
    surface: Surface, progress: Real, state: State, log_drag: Real, log_lift_to_drag: Real, work: Workspace
) -> tuple[Real, Real]:
    """The control in rad, and how far out the inputs are: above 1 they have left the data."""
    _look_up_frame(surface, progress, work)
    speed = state.speed * state.speed if surface.squares_speed else state.speed
    reach = _fill_basis(surface, (log_drag, log_lift_to_drag, speed, state.angle, state.altitude), work)
    return _sum_terms(speed, surface, work), reach
