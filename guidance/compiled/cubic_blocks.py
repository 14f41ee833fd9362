"""A register full of cubics, from a place in a table that is each lane's own."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, overload

from guidance.arrays import Floats, Real
from guidance.compiled.gather import joined, transposed
from guidance.compiled.jit import INLINED
from guidance.compiled.lanes import address, cubic, on_lanes, set_element
from guidance.compiled.vector_types import Vector, broadcast, indices

DOUBLE_BLOCK, SINGLE_BLOCK = 8, 16  # cubics in a block of a table of float64, and of float32
_BLOCKS = {"float64": DOUBLE_BLOCK, "float32": SINGLE_BLOCK}
_FUSED = ("contract",)


@intrinsic
def _block_of_cubics(typing: Any, like: Any, table: Any, starts: Any, shift: Any, places: Any) -> Any:
    size, element = _BLOCKS[table.dtype.name], getattr(like, "element", like)
    result, stored, row = types.UniTuple(like, size), Vector(table.dtype, size), Vector(element, size)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        def pointer(argument: int, offset: Any, pointee: Any) -> Any:
            return address(context, builder, call.args[argument], values[argument], offset, pointee)

        block = pointer(1, values[3], stored.llvm.element)

        def coefficients(start: Any, power: int) -> Any:
            at = builder.bitcast(builder.gep(block, [start]), stored.llvm.as_pointer())
            loaded = builder.load(builder.gep(at, [start.type(power)]), align=4)
            return broadcast(context, builder, loaded, stored, row)

        def cubics_of(lane: Any) -> Any:
            start = builder.load(pointer(2, lane, lane.type))
            own = builder.load(builder.gep(pointer(4, lane.type(0), row.llvm.element), [lane]))
            place, value = broadcast(context, builder, own, element, row), coefficients(start, 3)
            for power in (2, 1, 0):
                value = builder.fmul(value, place, flags=_FUSED)
                value = builder.fadd(value, coefficients(start, power), flags=_FUSED)
            return value

        if not isinstance(like, Vector):  # a single flight's cubics fill a register too
            values_of_one = cubics_of(ir.IntType(64)(0))
            parts = [builder.extract_element(values_of_one, ir.IntType(32)(k)) for k in range(size)]
            return context.make_tuple(builder, result, parts)
        # Each lane evaluates its own cubics in one register; a transpose turns that into lanes.
        rows = [cubics_of(ir.IntType(64)(lane)) for lane in range(like.width)]
        rows += rows[-1:] * (-like.width % size)
        squares = [transposed(builder, rows[first : first + size]) for first in range(0, len(rows), size)]
        columns = [joined(builder, list(parts)) for parts in zip(*squares, strict=True)]
        lanes = indices(list(range(like.width)))
        return context.make_tuple(builder, result, [builder.shuffle_vector(c, c, lanes) for c in columns])

    return result(like, table, starts, types.intp, places), emit


def block_of_cubics(
    like: Real, table: np.ndarray, starts: np.ndarray, shift: int, places: Floats
) -> tuple[Real, ...]:
    """A block's cubics at each lane's place. Their coefficients, by power, lie at that lane's start + shift.

    `places` has one row, in the precision of `like`.
    """
    size, start = _BLOCKS[table.dtype.name], starts[0] + shift
    c0, c1, c2, c3 = table[start : start + 4 * size].reshape(4, size).astype(float)
    return tuple(cubic(c0, c1, c2, c3, places[0]))


overload(block_of_cubics, jit_options=INLINED, strict=False)(
    lambda *_: lambda like, table, starts, shift, places: _block_of_cubics(like, table, starts, shift, places)
)


@intrinsic
def _set_starts(typing: Any, starts: Any, offsets: Vector) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        short, whole = (ir.VectorType(ir.IntType(bits), offsets.width) for bits in (32, 64))
        at = address(context, builder, starts, values[0], ir.IntType(64)(0), whole)
        builder.store(builder.sext(builder.fptosi(values[1], short), whole), at, align=8)

    return types.none(starts, offsets), emit


@on_lanes(lambda starts, offsets: _set_starts(starts, offsets))
def set_starts(starts: np.ndarray, offsets: Real) -> None:
    """From whole floats, for `block_of_cubics`."""
    set_element(starts, 0, int(offsets))
