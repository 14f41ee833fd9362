"""Table look-ups in which every lane reads a place of its own."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula, routine
from guidance.compiled.lanes import address, element, on_lanes
from guidance.compiled.vector_types import Vector, broadcast, indices

_LINE = 8  # floats in a line of the cache


@routine
def aligned(size: int) -> Floats:
    """Zeros that start on a cache line, as whole-register loads need to run at full speed."""
    padded = np.zeros(size + _LINE)
    skip = (_LINE - np.intp(padded.ctypes.data // 8) % _LINE) % _LINE
    return padded[skip : skip + size]


def joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        both = indices(list(range(2 * parts[0].type.count)))
        parts = [builder.shuffle_vector(a, b, both) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]


def transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Each square that lies side by side in the rows is transposed."""
    length, bit = rows[0].type.count, 1
    while bit < len(rows):  # exchange this bit of the row number with the same bit of the column
        low = indices([column - bit + length if column & bit else column for column in range(length)])
        high = indices([index.constant + bit for index in low.constant])
        rows = [
            builder.shuffle_vector(rows[row & ~bit], rows[row | bit], high if row & bit else low)
            for row in range(len(rows))
        ]
        bit *= 2
    return rows


def _each_offset(builder: Any, offsets: Any) -> list[Any]:
    """By way of memory, which is cheaper than taking them out of the register."""
    word = ir.IntType(32)
    whole = builder.fptosi(offsets, ir.VectorType(word, offsets.type.count))
    slot = cgutils.alloca_once(builder, whole.type)
    builder.store(whole, slot)
    places = [
        builder.gep(builder.bitcast(slot, word.as_pointer()), [word(k)]) for k in range(whole.type.count)
    ]
    return [builder.zext(builder.load_atomic(at, "monotonic", 4), ir.IntType(64)) for at in places]


@intrinsic
def _gather_four(typing: Any, table: Any, offset: Vector) -> Any:
    result, four = types.UniTuple(offset, 4), Vector(types.float64, 4)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        fours = [
            builder.load(address(context, builder, table, values[0], at, four.llvm), align=8)
            for at in _each_offset(builder, values[1])
        ]
        rows = [
            broadcast(context, builder, joined(builder, fours[first::4]), offset.of(types.float64), offset)
            for first in range(4)
        ]
        return context.make_tuple(builder, result, transposed(builder, rows))

    return result(table, offset), emit


@on_lanes(lambda table, offset: _gather_four(table, offset))
def gather_four(table: np.ndarray, offset: Real) -> tuple[Real, Real, Real, Real]:
    """Four consecutive elements from a flat offset, in its precision. It is a whole float, kept in range."""
    at = int(offset)
    return element(table, at), element(table, at + 1), element(table, at + 2), element(table, at + 3)


@formula
def row_of_four(table: Floats, row: Real) -> tuple[Real, Real, Real, Real]:
    """From a table with four columns; `row` is a whole float that the caller keeps in range."""
    return gather_four(table, 4.0 * row)
