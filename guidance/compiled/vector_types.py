"""numba types for SIMD registers, with Python's arithmetic, comparison and bit operators.

Relying on the compiler to vectorise a flight loop is brittle: one table look-up or early exit and it
gives up. With an explicit vector type a formula is vectorised by what is passed to it. LLVM splits the
vectors to fit the processor, so the same code is right without AVX-512.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

_ELEMENTS = {
    types.float64: ir.DoubleType(),
    types.float32: ir.FloatType(),
    types.uint64: ir.IntType(64),
    types.uint32: ir.IntType(32),
    types.boolean: ir.IntType(1),
}
_FLOATS, _WORDS = (types.float64, types.float32), (types.uint64, types.uint32)


class Vector(types.Type):
    """`width` lanes of floats, unsigned words or booleans. Single precision beside double becomes double."""

    def __init__(self, element: Any, width: int) -> None:
        self.element = element
        self.width = width
        super().__init__(name=f"{element}x{width}")

    def of(self, element: Any) -> "Vector":
        return Vector(element, self.width)

    @property
    def llvm(self) -> ir.VectorType:
        return ir.VectorType(_ELEMENTS[self.element], self.width)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def indices(values: list[int]) -> ir.Constant:
    """A constant vector of positions, as a shuffle takes."""
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), values)


def broadcast(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    """`value` as `vector`: a number is copied to every lane, and lanes change their precision."""
    if given == vector:
        return value
    if isinstance(given, Vector):
        return (builder.fpext if vector.element == types.float64 else builder.fptrunc)(value, vector.llvm)
    empty = ir.Constant(vector.llvm, ir.Undefined)
    number = context.cast(builder, value, given, vector.element)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, indices([0] * vector.width))


def common_vector(*arguments: Any) -> Vector | None:
    """The one vector type among arguments that are otherwise numbers."""
    vectors = {argument for argument in arguments if isinstance(argument, Vector)}
    vectors -= {vector.of(types.float32) for vector in vectors if vector.element == types.float64}
    fitting = all(isinstance(argument, Vector | types.Number | types.Boolean) for argument in arguments)
    return vectors.pop() if fitting and len(vectors) == 1 else None


def _define(function: Any, emitters: dict[Any, Callable[..., Any]], gives_mask: bool = False) -> None:
    """Type and lower an operator; `emitters` builds its instruction for each element type."""

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            vector = common_vector(*arguments)
            if vector is None or vector.element not in emitters:
                return None
            return signature(vector.of(types.boolean) if gives_mask else vector, *arguments)

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        vector = common_vector(*call.args)
        assert vector is not None
        operands = [
            broadcast(context, builder, *pair, vector) for pair in zip(values, call.args, strict=True)
        ]
        return emitters[vector.element](builder, *operands)

    if function in (operator.neg, operator.invert):
        lower_builtin(function, Vector)(lower)
        return
    lower_builtin(function, Vector, Vector)(lower)
    for number in (types.Number, types.Boolean):
        lower_builtin(function, Vector, number)(lower)
        lower_builtin(function, number, Vector)(lower)


def _instruction(name: str, **options: Any) -> Callable[..., Any]:
    return lambda builder, *operands: getattr(builder, name)(*operands, **options)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(symbol, left, right)


def _define_operators() -> None:
    # "contract" allows fused multiply-add and nothing else: NaN and infinity keep their meaning.
    for name, on_floats, on_integers in [
        ("add", "fadd", "add"),
        ("sub", "fsub", "sub"),
        ("mul", "fmul", "mul"),
    ]:
        emitters = dict.fromkeys(_FLOATS, _instruction(on_floats, flags=("contract",)))
        emitters |= dict.fromkeys(_WORDS, _instruction(on_integers))
        _define(getattr(operator, name), emitters)
        _define(getattr(operator, f"i{name}"), emitters)
    _define(operator.truediv, dict.fromkeys(_FLOATS, _instruction("fdiv")))
    _define(operator.neg, dict.fromkeys(_FLOATS, _instruction("fneg")))
    _define(operator.invert, {types.boolean: _instruction("not_")})
    _define(operator.lshift, dict.fromkeys(_WORDS, _instruction("shl")))
    _define(operator.rshift, dict.fromkeys(_WORDS, _instruction("lshr")))
    for name in ("and_", "or_", "xor"):
        _define(getattr(operator, name), dict.fromkeys((*_WORDS, types.boolean), _instruction(name)))
    for name, symbol in [("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")]:
        _define(getattr(operator, name), dict.fromkeys(_FLOATS, _comparison(symbol)), gives_mask=True)


_define_operators()
