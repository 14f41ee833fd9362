"""Table look-ups in which every lane reads a place of its own."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from guidance.arrays import Real
from guidance.compiled.lanes import address, on_lanes, zeros_of_width
from guidance.compiled.vector_types import Vector, indices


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
    start = int(offset)
    return table.flat[start], table.flat[start + 1], table.flat[start + 2], table.flat[start + 3]


BLOCK = 8
_block_zeros = zeros_of_width(BLOCK)


@intrinsic
def _transpose(
    typing: Any, source: Any, start: Any, stride: Any, target: Any, to: Any, to_stride: Any
) -> Any:
    row_type = ir.VectorType(ir.DoubleType(), BLOCK)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        def row_address(argument: int, row: int) -> Any:
            array, first, step = values[argument : argument + 3]
            offset = builder.add(first, builder.mul(step, step.type(row)))
            return address(context, builder, call.args[argument], array, offset, row_type)

        rows = [builder.load(row_address(0, row), align=8) for row in range(BLOCK)]
        for bit in (1, 2, 4):  # exchange this bit of the row number with the same bit of the column
            low = indices([column - bit + BLOCK if column & bit else column for column in range(BLOCK)])
            high = indices([index.constant + bit for index in low.constant])
            rows = [
                builder.shuffle_vector(rows[row & ~bit], rows[row | bit], high if row & bit else low)
                for row in range(BLOCK)
            ]
        for row, value in enumerate(rows):
            builder.store(value, row_address(3, row), align=8)

    return types.none(source, types.intp, types.intp, target, types.intp, types.intp), emit


@on_lanes(lambda like: _block_zeros())
def block_like(like: Real) -> Real:
    """Zeros as wide as the squares that `transpose` moves."""
    return 0.0


@on_lanes(
    lambda like, source, start, stride, target, to, to_stride: _transpose(
        source, start, stride, target, to, to_stride
    )
)
def transpose(
    like: Real, source: np.ndarray, start: int, stride: int, target: np.ndarray, to: int, to_stride: int
) -> None:
    """Copy a square with its rows and columns exchanged: between a vector per quantity and a row per lane."""
    target.flat[to] = source.flat[start]
