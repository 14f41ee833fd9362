"""What lanes and elementary functions become in C, where there is one lane and libm."""

from collections.abc import Callable
from typing import Any

from guidance.compiled import elementary, gather, lanes, precision
from skipline.exporter.translate.kinds import NOTHING, REAL, TRUTH, WHOLE, Several
from skipline.exporter.translate.values import PREFIX, Code, Value, as_kind, chosen, indexed, one


def primitives(suffix: str) -> dict[Any, Callable[..., Value]]:
    """By the Python function. `suffix` is that of libm's names: "f" for float."""

    def libm(name: str) -> Callable[..., Code]:
        return lambda *given: Code(f"{name}{suffix}({', '.join(as_kind(x, REAL).text for x in given)})", REAL)

    return {
        elementary.exp: libm("exp"),
        elementary.log: libm("log"),
        elementary.arctan2: libm("atan2"),
        elementary.sincos: lambda angle: (libm("sin")(angle), libm("cos")(angle)),
        lanes.sqrt: libm("sqrt"),
        lanes.absolute: libm("fabs"),
        lanes.floor: libm("floor"),
        lanes.where: chosen,
        lanes.where_each: chosen,
        precision.single: lambda value: value,
        precision.double: lambda value: value,
        lanes.any_lane: lambda mask: mask,
        lanes.negate: negated,
        lanes.fill: lambda like, value: as_kind(value, REAL),
        lanes.get: lambda like, buffer, row: indexed(buffer, [row]),
        lanes.put: lambda buffer, row, value: Code(f"{indexed(buffer, [row]).text} = {value.text}", NOTHING),
        gather.row_of_four: lambda table, row: tuple(
            indexed(table, [row, Code(str(column), WHOLE)]) for column in range(4)
        ),
        int: lambda value: as_kind(value, WHOLE),
        float: lambda value: as_kind(value, REAL),
        len: _length,
    }


def negated(mask: Code) -> Code:
    return Code(f"!{mask.bound(PREFIX)}", TRUTH, PREFIX)


def _length(value: Value) -> Code:
    whole = one(value)
    return Code(str(whole.kind.count) if isinstance(whole.kind, Several) else f"{whole.text}_length", WHOLE)
