"""A piece of C with its type, and the operations that join such pieces."""

from dataclasses import dataclass
from typing import TypeAlias

from skipline.exporter.translate.kinds import (
    REAL,
    TRUTH,
    WHOLE,
    Kind,
    Several,
    Struct,
    Table,
    Untranslatable,
)

# C's precedence, from the loosest.
CHOICE, EITHER, BOTH, EQUALITY, ORDER, SUM, PRODUCT, PREFIX, ATOM = range(9)


@dataclass(frozen=True)
class Code:
    text: str
    kind: Kind
    binding: int = ATOM
    is_pointer: bool = False

    def bound(self, least: int) -> str:
        return self.text if self.binding >= least else f"({self.text})"


Value: TypeAlias = Code | tuple["Value", ...]
"""A tuple stays in pieces until it has to be stored."""


def one(value: Value) -> Code:
    """With a tuple gathered into a struct."""
    if isinstance(value, Code):
        return value
    parts = [one(part) for part in value]
    if len({part.kind for part in parts}) != 1:
        raise Untranslatable("a tuple of unlike things must be unpacked at once")
    kind = Several(parts[0].kind, len(parts))
    return Code(f"({kind.name}){{{{{', '.join(part.text for part in parts)}}}}}", kind)


def pieces(value: Value) -> tuple[Value, ...]:
    if isinstance(value, tuple):
        return value
    if isinstance(value.kind, Several):
        return tuple(
            Code(f"{value.text}.at[{index}]", value.kind.element) for index in range(value.kind.count)
        )
    raise Untranslatable(f"{value.text} cannot be unpacked")


def member(whole: Code, name: str) -> Code:
    if not isinstance(whole.kind, Struct) or name not in dict(whole.kind.fields):
        raise Untranslatable(f"{whole.text} has no field {name}")
    return Code(
        f"{whole.bound(ATOM)}{'->' if whole.is_pointer else '.'}{name}", dict(whole.kind.fields)[name]
    )


def indexed(table: Code, indices: list[Code]) -> Code:
    """A float that is stored shorter than `real` is widened, and a small whole number becomes an int."""
    text = "".join(f"[{as_kind(index, WHOLE).text}]" for index in indices)
    if isinstance(table.kind, Several):
        return Code(f"{table.text}.at{text}", table.kind.element)
    if not isinstance(table.kind, Table):
        raise Untranslatable(f"{table.text} cannot be indexed")
    kind = REAL if table.kind.element in ("real", "float") else WHOLE
    if table.kind.element == kind.name:
        return Code(table.text + text, kind)
    return Code(f"({kind.name}){table.text}{text}", kind, PREFIX)


def as_kind(value: Code, kind: Kind) -> Code:
    if value.kind == kind:
        return value
    if {value.kind, kind} != {REAL, WHOLE}:
        raise Untranslatable(f"{value.text} is not a {kind}")
    return Code(f"({kind.name}){value.bound(PREFIX)}", kind, PREFIX)  # type: ignore[union-attr]


def alike(left: Code, right: Code) -> tuple[Code, Code]:
    """An int beside a real becomes one."""
    kind = REAL if REAL in (left.kind, right.kind) else left.kind
    return as_kind(left, kind), as_kind(right, kind)


def joined(left: Code, symbol: str, right: Code, binding: int) -> Code:
    """The order of operations is kept, since rounding depends on it."""
    left, right = alike(left, right)
    least = EQUALITY if binding == EITHER else binding  # compilers want && in brackets inside ||
    kind = left.kind if binding >= SUM else TRUTH
    return Code(f"{left.bound(least)} {symbol} {right.bound(max(least, binding + 1))}", kind, binding)


def chosen(test: Code, if_true: Code, if_false: Code) -> Code:
    if_true, if_false = alike(if_true, if_false)
    return Code(
        f"{test.bound(EITHER)} ? {if_true.bound(EITHER)} : {if_false.bound(EITHER)}", if_true.kind, CHOICE
    )


def passed(value: Code) -> str:
    """As an argument. What holds tables goes by its address."""
    needs_address = getattr(value.kind, "by_pointer", False) and not value.is_pointer
    return f"&{value.text}" if needs_address else value.text
