"""One Runge-Kutta step of the canonical and variational equations on every segment, eight at a time."""

from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats, Real
from guidance.compiled.gather import aligned
from guidance.compiled.jit import formula, routine
from guidance.compiled.lanes import align_stack, fill, get, load, put, zeros_of_width
from guidance.model.air import Air, value_with_slopes
from guidance.optimal.shooting.canonical import JACOBIAN, TERMS, canonical_terms

WIDTH = 8
_zeros = zeros_of_width(WIDTH)

# Rows of `Segments.ends`: the state and costate reached, heat and time gained, then the 6 x 8 derivative
# of the first six by the starting point and the two aerodynamic scales.
HEAT_GAINED = 6
TIME_GAINED = 7
TRANSITION = 8
_ROWS = TRANSITION + 48

_STAGE_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
_NEXT_STAGE_AT = (0.5, 0.5, 1.0, 0.0)


class Blend(NamedTuple):
    """A problem part of the way between two. The constants are already mixed; the air is mixed on use."""

    constants: Floats
    air_from: Air
    air_to: Air
    fraction: float


class Segments(NamedTuple):
    """Results for the segment that starts at node k, in [k // WIDTH, row, k % WIDTH]."""

    ends: Floats
    terms: Floats  # `canonical_terms` at the node itself


@routine
def _buffers(count: int, rows: int) -> Floats:
    return aligned(count * rows * WIDTH).reshape(count, rows, WIDTH)


@routine
def new_segments(node_count: int) -> Segments:
    groups = (node_count + WIDTH - 1) // WIDTH
    return Segments(_buffers(groups, _ROWS), _buffers(groups, TERMS))


@formula
def at_node(results: Floats, node: int, row: int) -> float:
    return results[node // WIDTH, row, node % WIDTH]


@formula
def _evaluate(blend: Blend, stage: Floats, terms: Floats) -> None:
    point = _six_rows(stage, 0, 1)
    a0, a1, a2 = value_with_slopes(blend.air_from, point[2])
    b0, b1, b2 = value_with_slopes(blend.air_to, point[2])
    mix = blend.fraction
    canonical_terms(
        blend.constants, (a0 + mix * (b0 - a0), a1 + mix * (b1 - a1), a2 + mix * (b2 - a2)), point, terms
    )


@formula
def _six_rows(buffer: Floats, first: int, stride: int) -> tuple[Real, ...]:
    like = _zeros()
    return (
        get(like, buffer, first), get(like, buffer, first + stride), get(like, buffer, first + 2 * stride),
        get(like, buffer, first + 3 * stride), get(like, buffer, first + 4 * stride),
        get(like, buffer, first + 5 * stride),
    )  # fmt: skip


@formula
def _take_stage(
    terms: Floats, start: Floats, stage: Floats, ends: Floats, weight: Real, advance: Real
) -> None:
    """Add this stage's slopes to `ends` and make `stage` the next. The variations follow Scharmack and
    Ward (2.47)."""

    def take(row: int, slope: Real) -> None:
        put(ends, row, get(slope, ends, row) + weight * slope)
        put(stage, row, get(slope, start, row) + advance * slope)

    for row in range(TRANSITION):
        take(row, get(weight, terms, row))
    for column in range(8):
        variation = _six_rows(stage, TRANSITION + column, 8)
        for row in range(6):
            slope = get(weight, terms, JACOBIAN + 8 * row + column) if column >= 6 else _zeros()
            for inner in range(6):
                slope += get(weight, terms, JACOBIAN + 8 * row + inner) * variation[inner]
            take(TRANSITION + 8 * row + column, slope)


@formula
def _step(blend: Blend, length_m: Real, ends: Floats, node_terms: Floats, work: Floats) -> None:
    start, stage, terms = work[0], work[1], work[2]
    for row in range(_ROWS):
        put(stage, row, get(length_m, start, row))
        put(ends, row, get(length_m, start, row))
    for index in range(4):
        evaluated = node_terms if index == 0 else terms
        _evaluate(blend, stage, evaluated)
        _take_stage(
            evaluated, start, stage, ends, length_m * _STAGE_WEIGHTS[index], length_m * _NEXT_STAGE_AT[index]
        )


@routine
def propagate(blend: Blend, mesh: Floats, range_m: float, path: Floats, segments: Segments) -> None:
    """`mesh` holds the nodes as fractions of `range_m`, and `path` a state and costate for each."""
    align_stack(_zeros())
    last = len(mesh) - 1
    work = _buffers(3, TERMS)
    lengths_m = np.empty(WIDTH)
    for row in range(6):
        put(work[0], TRANSITION + 9 * row, fill(_zeros(), 1.0))
    for group in range(len(segments.ends)):
        for lane in range(WIDTH):
            node = min(group * WIDTH + lane, last)
            lengths_m[lane] = (mesh[min(node + 1, last)] - mesh[node]) * range_m
            for row in range(6):
                work[0, row, lane] = path[node, row]
        _step(blend, load(_zeros(), lengths_m, 0), segments.ends[group], segments.terms[group], work)
