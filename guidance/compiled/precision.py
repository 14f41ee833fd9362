"""Single precision on lanes, where a register then holds twice as many. A plain float stays as it is."""

from typing import Any, TypeVar

import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from guidance.compiled.jit import INLINED
from guidance.compiled.vector_types import Vector, broadcast

Value = TypeVar("Value")


def single(value: Value) -> Value:
    """Of a number, or of each in a tuple. What is made from these and from plain floats is single too."""
    return value


def double(value: Value) -> Value:
    return value


def _compile_as_conversion(function: Any, element: Any) -> None:
    def kind_of(given: Any) -> Any:
        if isinstance(given, types.BaseTuple):
            return types.BaseTuple.from_types(
                list(map(kind_of, given)), getattr(given, "instance_class", None)
            )
        return (
            given.of(element) if isinstance(given, Vector) and given.element in types.real_domain else given
        )

    def converted(context: Any, builder: Any, value: Any, given: Any) -> Any:
        if isinstance(given, types.BaseTuple):
            members = zip(cgutils.unpack_tuple(builder, value), given, strict=True)
            return context.make_tuple(
                builder, kind_of(given), [converted(context, builder, *m) for m in members]
            )
        return broadcast(context, builder, value, given, kind_of(given))

    @intrinsic
    def convert(typing: Any, given: Any) -> Any:
        return kind_of(given)(given), lambda context, builder, _, values: converted(
            context, builder, values[0], given
        )

    overload(function, jit_options=INLINED, strict=False)(lambda *_: lambda value: convert(value))


_compile_as_conversion(single, types.float32)
_compile_as_conversion(double, types.float64)


def in_precision_of(sample: np.ndarray, value: Value) -> Value:
    """Single or double, as the array is."""
    return value


@overload(in_precision_of, jit_options=INLINED, strict=False)
def _in_precision_of(sample: Any, value: Any) -> Any:
    converted = single if sample.dtype == types.float32 else double
    return lambda sample, value: converted(value)
