"""One Runge-Kutta step of the canonical and variational equations on every segment, eight at a time."""

from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats, Real
from guidance.compiled.gather import aligned
from guidance.compiled.jit import formula, routine
from guidance.compiled.lanes import fill, get, load, put, zeros_of_width
from guidance.model.air import Air, log_density_with_slopes
from guidance.optimal.canonical import JACOBIAN, TERMS, canonical_terms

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
    like = _zeros()
    point = (
        get(like, stage, 0), get(like, stage, 1), get(like, stage, 2),
        get(like, stage, 3), get(like, stage, 4), get(like, stage, 5),
    )  # fmt: skip
    a0, a1, a2 = log_density_with_slopes(blend.air_from, point[2])
    b0, b1, b2 = log_density_with_slopes(blend.air_to, point[2])
    mix = blend.fraction
    canonical_terms(
        blend.constants, (a0 + mix * (b0 - a0), a1 + mix * (b1 - a1), a2 + mix * (b2 - a2)), point, terms
    )


@formula
def _slopes(terms: Floats, stage: Floats, slopes: Floats) -> None:
    """Derivatives by range of every row of a stage; the variational ones are report (2.47)."""
    like = _zeros()
    for row in range(TRANSITION):
        put(slopes, row, get(like, terms, row))
    for row in range(6):
        for column in range(8):
            value = get(like, terms, JACOBIAN + 8 * row + column) if column >= 6 else like
            for inner in range(6):
                value += get(like, terms, JACOBIAN + 8 * row + inner) * get(
                    like, stage, TRANSITION + 8 * inner + column
                )
            put(slopes, TRANSITION + 8 * row + column, value)


@formula
def _step(blend: Blend, length_m: Real, ends: Floats, node_terms: Floats, work: Floats) -> None:
    start, stage, slopes, terms = work[0], work[1], work[2], work[3]
    for row in range(_ROWS):
        put(stage, row, get(length_m, start, row))
        put(ends, row, get(length_m, start, row))
    for index in range(4):
        evaluated = node_terms if index == 0 else terms
        _evaluate(blend, stage, evaluated)
        _slopes(evaluated, stage, slopes)
        weight, advance = length_m * _STAGE_WEIGHTS[index], length_m * _NEXT_STAGE_AT[index]
        for row in range(_ROWS):
            slope = get(length_m, slopes, row)
            put(ends, row, get(length_m, ends, row) + weight * slope)
            put(stage, row, get(length_m, start, row) + advance * slope)


@routine
def propagate(blend: Blend, mesh: Floats, range_m: float, path: Floats, segments: Segments) -> None:
    """`mesh` holds the nodes as fractions of `range_m`, and `path` a state and costate for each."""
    last = len(mesh) - 1
    work = _buffers(4, TERMS)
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
