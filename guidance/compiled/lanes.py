"""Operations that mean the same on one float and on a vector of lanes.

Each is written for a float, which is what Python and scalar kernels run, and has a vector form for
kernels that pass lanes. Arrays are C-contiguous and are not bounds-checked in compiled code.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from guidance.arrays import Real
from guidance.compiled.jit import INLINED, formula
from guidance.compiled.vector_types import Vector, broadcast, common_vector, indices

Function = TypeVar("Function", bound=Callable[..., Any])
_CACHE_LINE_BYTES = 64
_SAME_BITS = {types.float64: types.uint64, types.float32: types.uint32}
_SAME_BITS |= {word: real for real, word in _SAME_BITS.items()}


def on_lanes(
    vector_form: Callable[..., Any], single_form: Callable[..., Any] | None = None
) -> Callable[[Function], Function]:
    """Compile the decorated function for numbers, and `vector_form` when any argument is a vector.

    A `single_form` takes its place when all the vectors are in single precision.
    """

    def decorate(scalar_form: Function) -> Function:
        def choose(*arguments: Any) -> Callable[..., Any]:
            elements = {argument.element for argument in arguments if isinstance(argument, Vector)}
            if single_form and elements == {types.float32}:
                return single_form
            return vector_form if elements else scalar_form

        overload(scalar_form, jit_options=INLINED, strict=False)(choose)
        return scalar_form

    return decorate


def zeros_of_width(lane_count: int) -> Any:
    """A function, for kernels, that returns a vector of zeros. Other vectors are made `like` that one."""
    vector = Vector(types.float64, lane_count)
    return intrinsic(lambda typing: (vector(), lambda *_: ir.Constant(vector.llvm, None)))


@intrinsic
def _align_stack(typing: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        slot = cgutils.alloca_once(builder, ir.IntType(8))
        slot.align = _CACHE_LINE_BYTES
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)

    return types.none(), emit


@on_lanes(lambda like: _align_stack())
def align_stack(like: Real) -> None:
    """Call it once in a routine that works on lanes, or LLVM spills registers across lines of the cache."""


def address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any, pointee: Any) -> Any:
    """Pointer to `pointee` at a flat offset into an array."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), pointee.as_pointer())


def _llvm_function(name: str) -> Any:
    def typed(typing: Any, x: Vector) -> Any:
        def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
            declared = ir.FunctionType(x.llvm, [x.llvm])
            full_name = f"llvm.{name}.v{x.width}f{x.element.bitwidth}"
            function = cgutils.get_or_insert_function(builder.module, declared, full_name)
            return builder.call(function, values)

        return x(x), emit

    return intrinsic(typed)


_sqrt, _fabs, _floor = _llvm_function("sqrt"), _llvm_function("fabs"), _llvm_function("floor")


@intrinsic
def _width(typing: Any, like: Vector) -> Any:
    return types.intp(like), lambda context, *_: context.get_constant(types.intp, like.width)


@intrinsic
def _fill(typing: Any, like: Vector, value: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return broadcast(context, builder, values[1], value, like)

    return like(like, value), emit


@intrinsic
def _load(typing: Any, like: Vector, array: Any, offset: Any) -> Any:
    result = like.of(array.dtype)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(address(context, builder, array, values[1], values[2], result.llvm), align=8)

    return result(like, array, types.intp), emit


@intrinsic
def _store(typing: Any, array: Any, offset: Any, value: Vector) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        stored = broadcast(context, builder, values[2], value, value.of(array.dtype))
        builder.store(stored, address(context, builder, array, values[0], values[1], stored.type), align=8)

    return types.none(array, types.intp, value), emit


@intrinsic
def _select(typing: Any, mask: Vector, if_true: Any, if_false: Any) -> Any:
    result = common_vector(if_true, if_false) or mask.of(types.float64)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        sides = [broadcast(context, builder, values[i], call.args[i], result) for i in (1, 2)]
        return builder.select(values[0], *sides)

    return result(mask, if_true, if_false), emit


@intrinsic
def _any(typing: Any, mask: Vector) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(mask.width))
        return builder.icmp_unsigned("!=", packed, packed.type(0))

    return types.boolean(mask), emit


@intrinsic
def _first(typing: Any, x: Vector) -> Any:
    return x.element(x), lambda _, builder, call, values: builder.extract_element(
        values[0], ir.IntType(32)(0)
    )


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(typing: Any, x: Vector) -> Any:
        def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
            partial, half = values[0], x.width // 2
            while half:
                halves = (indices(list(range(start, start + half))) for start in (0, half))
                partial = combine(
                    builder, *(builder.shuffle_vector(partial, partial, part) for part in halves)
                )
                half //= 2
            return builder.extract_element(partial, ir.IntType(32)(0))

        return x.element(x), emit

    return intrinsic(typed)


_total = _reduction(lambda builder, a, b: builder.fadd(a, b))
_largest = _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


@intrinsic
def _reinterpret(typing: Any, x: Any) -> Any:
    element = _SAME_BITS[getattr(x, "element", x)]
    result = x.of(element) if isinstance(x, Vector) else element

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(result))

    return result(x), emit


def reinterpret(x: Real) -> Real:
    """The bits of a float as an unsigned word, or back."""
    return x.view(np.uint64 if x.dtype == np.float64 else np.float64)


overload(reinterpret, jit_options=INLINED, strict=False)(lambda *_: lambda x: _reinterpret(x))


@intrinsic
def _element(typing: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pointee = context.get_data_type(array.dtype)
        return builder.load(address(context, builder, array, values[0], values[1], pointee))

    return array.dtype(array, types.intp), emit


@intrinsic
def _set_element(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        builder.store(values[2], address(context, builder, array, values[0], values[1], values[2].type))

    return types.none(array, types.intp, array.dtype), emit


def element(array: np.ndarray, offset: int) -> Real:
    """At a flat offset. numba's own indexing would test every one for being negative."""
    return array.flat[offset]


def set_element(array: np.ndarray, offset: int, value: Real) -> None:
    array.flat[offset] = value


overload(element, jit_options=INLINED, strict=False)(lambda *_: lambda array, offset: _element(array, offset))
overload(set_element, jit_options=INLINED, strict=False)(
    lambda *_: lambda array, offset, value: _set_element(array, offset, value)
)


@on_lanes(lambda like: _width(like))
def width(like: Real) -> int:
    """How many lanes `like` has."""
    return 1


@on_lanes(lambda like, value: _fill(like, value))
def fill(like: Real, value: Real) -> Real:
    """`value` in every lane."""
    return np.float64(value)


@on_lanes(lambda like, array, offset: _load(like, array, offset))
def load(like: Real, array: np.ndarray, offset: int) -> Real:
    """Consecutive elements, from a flat offset on."""
    return element(array, offset)


@on_lanes(lambda array, offset, value: _store(array, offset, value))
def store(array: np.ndarray, offset: int, value: Real) -> None:
    """The reverse of `load`."""
    set_element(array, offset, value)


@on_lanes(lambda mask, if_true, if_false: _select(mask, if_true, if_false))
def where(mask: Real, if_true: Real, if_false: Real) -> Real:
    return if_true if mask else if_false


@intrinsic
def _select_each(typing: Any, mask: Any, if_true: Any, if_false: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        def selected(kind: Any, first: Any, second: Any) -> Any:
            if not isinstance(kind, types.BaseTuple):
                return builder.select(values[0], first, second)
            members = zip(
                kind, *(cgutils.unpack_tuple(builder, side) for side in (first, second)), strict=True
            )
            return context.make_tuple(builder, kind, [selected(*member) for member in members])

        return selected(if_true, values[1], values[2])

    return if_true(mask, if_true, if_true), emit


def where_each(mask: Real, if_true: Any, if_false: Any) -> Any:
    """`where` on two tuples of one kind, however nested, whose members have the mask's lanes."""
    return if_true if mask else if_false


overload(where_each, jit_options=INLINED, strict=False)(
    lambda *_: lambda mask, if_true, if_false: _select_each(mask, if_true, if_false)
)


@on_lanes(lambda mask: _any(mask))
def any_lane(mask: Real) -> bool:
    return mask


@on_lanes(lambda mask: ~mask)
def negate(mask: Real) -> Real:
    return not mask


@on_lanes(lambda x: _first(x))
def first_lane(x: Real) -> float:
    return x


@on_lanes(lambda x: _total(x))
def total(x: Real) -> float:
    """The sum over the lanes."""
    return x


@on_lanes(lambda x: _largest(x))
def largest(x: Real) -> float:
    """The maximum over the lanes, none of which is NaN."""
    return x


@on_lanes(lambda x: _sqrt(x))
def sqrt(x: Real) -> Real:
    return np.sqrt(x)


@on_lanes(lambda x: _fabs(x))
def absolute(x: Real) -> Real:
    return np.fabs(x)


@on_lanes(lambda x: _floor(x))
def floor(x: Real) -> Real:
    return np.floor(x)


@formula
def larger(x: Real, bound: Real) -> Real:
    """The maximum; `bound` where x is NaN."""
    return where(x > bound, x, bound)


@formula
def smaller(x: Real, bound: Real) -> Real:
    """The minimum; `bound` where x is NaN."""
    return where(x < bound, x, bound)


@formula
def clamp(x: Real, low: Real, high: Real) -> Real:
    """NaN becomes `low`, so a clamped index is always inside its table."""
    return smaller(larger(x, low), high)


@intrinsic
def _get(typing: Any, like: Vector, buffer: Any, offset: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        rows = address(context, builder, buffer, values[1], values[2], like.llvm)
        return builder.load(builder.gep(rows, [values[3]]), align=8)

    return like(like, buffer, types.intp, types.intp), emit


@intrinsic
def _put(typing: Any, buffer: Any, row: Any, value: Vector) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        rows = address(context, builder, buffer, values[0], values[1].type(0), value.llvm)
        builder.store(values[2], builder.gep(rows, [values[1]]), align=8)

    return types.none(buffer, types.intp, value), emit


@on_lanes(lambda like, buffer, row: _get(like, buffer, 0, row))
def get(like: Real, buffer: np.ndarray, row: int) -> Real:
    """One row of a buffer that holds a vector per row. All its rows have the precision of `like`."""
    return element(buffer, row)


@on_lanes(lambda like, buffer, offset: _get(like, buffer, offset, 0))
def get_at(like: Real, buffer: np.ndarray, offset: int) -> Real:
    """As `get`, by the row's flat offset, which spares a multiplication."""
    return element(buffer, offset)


@on_lanes(lambda buffer, row, value: _put(buffer, row, value))
def put(buffer: np.ndarray, row: int, value: Real) -> None:
    set_element(buffer, row, value)


@formula
def cubic(c0: Real, c1: Real, c2: Real, c3: Real, t: Real) -> Real:
    return c0 + t * (c1 + t * (c2 + t * c3))
