"""Table look-ups in which every lane reads a place of its own."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, overload

from guidance.arrays import Floats, Real
from guidance.compiled.jit import INLINED, formula, routine
from guidance.compiled.lanes import address, cubic, element, on_lanes
from guidance.compiled.vector_types import Vector, broadcast, indices

BLOCK = 8
_FUSED = ("contract",)


@routine
def aligned(size: int) -> Floats:
    """Zeros that start on a cache line, as whole-register loads need to run at full speed."""
    padded = np.zeros(size + BLOCK)
    skip = (BLOCK - np.intp(padded.ctypes.data // 8) % BLOCK) % BLOCK
    return padded[skip : skip + size]


def _joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        both = indices(list(range(2 * parts[0].type.count)))
        parts = [builder.shuffle_vector(a, b, both) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]


@intrinsic
def _gather_four(typing: Any, table: Any, offset: Vector) -> Any:
    result = types.UniTuple(offset, 4)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        whole = builder.fptosi(values[1], ir.VectorType(ir.IntType(32), offset.width))
        starts = [
            builder.sext(builder.extract_element(whole, ir.IntType(32)(lane)), ir.IntType(64))
            for lane in range(offset.width)
        ]
        pair = ir.VectorType(ir.DoubleType(), 2)
        # Loading pairs into alternate lanes leaves one cheap interleave per column.
        first = indices([lane - lane % 2 + offset.width * (lane % 2) for lane in range(offset.width)])
        second = indices([index.constant + 1 for index in first.constant])
        columns = []
        for skip in (0, 2):
            places = [builder.add(start, start.type(skip)) for start in starts]
            pairs = [
                builder.load(address(context, builder, table, values[0], at, pair), align=8) for at in places
            ]
            even, odd = _joined(builder, pairs[::2]), _joined(builder, pairs[1::2])
            columns += [builder.shuffle_vector(even, odd, pick) for pick in (first, second)]
        return context.make_tuple(builder, result, columns)

    return result(table, offset), emit


@on_lanes(lambda table, offset: _gather_four(table, offset))
def gather_four(table: np.ndarray, offset: Real) -> tuple[Real, Real, Real, Real]:
    """Four consecutive elements from a flat offset, given as a whole float. The caller keeps it in range."""
    at = int(offset)
    return element(table, at), element(table, at + 1), element(table, at + 2), element(table, at + 3)


@formula
def row_of_four(table: Floats, row: Real) -> tuple[Real, Real, Real, Real]:
    """From a table with four columns; `row` is a whole float that the caller keeps in range."""
    return gather_four(table, 4.0 * row)


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    for bit in (1, 2, 4):  # exchange this bit of the row number with the same bit of the column
        low = indices([column - bit + BLOCK if column & bit else column for column in range(BLOCK)])
        high = indices([index.constant + bit for index in low.constant])
        rows = [
            builder.shuffle_vector(rows[row & ~bit], rows[row | bit], high if row & bit else low)
            for row in range(BLOCK)
        ]
    return rows


@intrinsic
def _block_of_cubics(typing: Any, like: Any, table: Any, starts: Any, shift: Any, places: Any) -> Any:
    result, row = types.UniTuple(like, BLOCK), Vector(types.float64, BLOCK)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        def read(argument: int, offset: Any, pointee: Any) -> Any:
            at = address(context, builder, call.args[argument], values[argument], offset, pointee)
            return builder.load(at, align=8)

        def cubics_of(lane: Any) -> Any:
            start = builder.add(read(2, lane, lane.type), values[3])
            place = broadcast(context, builder, read(4, lane, ir.DoubleType()), types.float64, row)
            value, *lower = (
                read(1, builder.add(start, start.type(k * BLOCK)), row.llvm) for k in (3, 2, 1, 0)
            )
            for coefficient in lower:
                value = builder.fadd(builder.fmul(value, place, flags=_FUSED), coefficient, flags=_FUSED)
            return value

        if not isinstance(like, Vector):  # a single flight's eight cubics fill a register too
            values_of_one = cubics_of(ir.IntType(64)(0))
            parts = [builder.extract_element(values_of_one, ir.IntType(32)(k)) for k in range(BLOCK)]
            return context.make_tuple(builder, result, parts)
        # Each lane evaluates its own eight cubics in one register; a transpose turns that into lanes.
        squares = [
            _transposed(builder, [cubics_of(ir.IntType(64)(lane)) for lane in range(first, first + BLOCK)])
            for first in range(0, like.width, BLOCK)
        ]
        columns = [_joined(builder, list(parts)) for parts in zip(*squares, strict=True)]
        return context.make_tuple(builder, result, columns)

    return result(like, table, starts, types.intp, places), emit


def block_of_cubics(
    like: Real, table: Floats, starts: np.ndarray, shift: int, places: Floats
) -> tuple[Real, ...]:
    """BLOCK cubics at each lane's place. Their coefficients, (4, BLOCK), lie at that lane's start + shift."""

    start, place = starts[0] + shift, places[0]

    def value(k: int) -> float:
        c0, c1 = element(table, start + k), element(table, start + k + BLOCK)
        return cubic(
            c0, c1, element(table, start + k + 2 * BLOCK), element(table, start + k + 3 * BLOCK), place
        )

    return value(0), value(1), value(2), value(3), value(4), value(5), value(6), value(7)


overload(block_of_cubics, jit_options=INLINED, strict=False)(
    lambda *_: lambda like, table, starts, shift, places: _block_of_cubics(like, table, starts, shift, places)
)
