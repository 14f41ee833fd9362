"""The C functions, constants and types that some formulas need."""

import ast
import inspect
import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from skipline.exporter.literals import Precision, number
from skipline.exporter.translate import kinds, values
from skipline.exporter.translate.functions import Body, declared, mentions
from skipline.exporter.translate.kinds import REAL, TRUTH, WHOLE, Kind, Several, Struct, Untranslatable
from skipline.exporter.translate.primitives import primitives
from skipline.exporter.translate.source import comment, wrapped
from skipline.exporter.translate.values import Code, Value, as_kind, passed


class _Function(NamedTuple):
    name: str
    takes: list[bool]  # for each of the formula's parameters; one that only gave lanes their width is dropped
    result: Kind
    returns_tuple: bool


class Program:
    """`substitutes` replace formulas that are about how tables are stored. Tests in `never` are false."""

    def __init__(
        self, precision: Precision, substitutes: Mapping[Any, Any], never: Collection[str] = ()
    ) -> None:
        self.precision, self.substitutes, self.never = precision, substitutes, never
        self.primitives = primitives("f" if precision == "float" else "")
        self.structs: dict[Struct | Several, None] = {}
        self._constants: dict[str, str] = {}
        self._functions: dict[tuple[Any, ...], _Function] = {}
        self._texts: list[str] = []

    def add(self, formula: Any, *given: Kind) -> None:
        """Translate it, and all that it calls, for arguments of these kinds."""
        self.call(formula, [Code("", kind) for kind in given])

    def text(self) -> str:
        defines = "\n".join(f"#define {name} {value}" for name, value in self._constants.items())
        return "\n\n".join([defines, *self._texts])

    def note(self, kind: Kind) -> None:
        self.structs |= dict.fromkeys(kinds.within(kind))

    def literal(self, value: Any) -> Value:
        if isinstance(value, tuple):
            return tuple(map(self.literal, value))
        if isinstance(value, bool):
            return Code(str(value).lower(), TRUTH)
        if not isinstance(value, int | float):
            raise Untranslatable(repr(value))
        text = str(value) if isinstance(value, int) else number(value, self.precision)
        binding = values.PREFIX if value < 0 or math.isinf(value) else values.ATOM
        return Code(text, WHOLE if isinstance(value, int) else REAL, binding)

    def constant(self, name: str, value: Any) -> Value:
        """A module's, by its own name."""
        literal, name = self.literal(value), name.strip("_").upper()
        if isinstance(literal, tuple) or math.isinf(value):
            return literal
        if self._constants.setdefault(name, literal.bound(values.ATOM)) != literal.bound(values.ATOM):
            raise Untranslatable(f"two constants are named {name}")
        return Code(name, literal.kind)

    def call(self, formula: Any, given: list[Code]) -> tuple[Code, bool]:
        """The call, and whether it returns a tuple."""
        if hasattr(formula, "dispatch") and isinstance(given[0].kind, Struct):  # a version for each kind
            formula = formula.dispatch(given[0].kind.origin)
        formula = inspect.unwrap(formula)
        hints = [parameter.annotation for parameter in inspect.signature(formula).parameters.values()]
        given = [
            as_kind(value, REAL) if value.kind == WHOLE and hint is not int else value
            for value, hint in zip(given, hints, strict=True)
        ]
        key = formula, *(value.kind for value in given)
        if key not in self._functions:
            self._functions[key] = self._translated(formula, [value.kind for value in given])
        name, takes, result, returns_tuple = self._functions[key]
        arguments = (passed(value) for value, is_taken in zip(given, takes, strict=True) if is_taken)
        return Code(f"{name}({', '.join(arguments)})", result), returns_tuple

    def _translated(self, formula: Any, given: list[Kind]) -> _Function:
        name = formula.__name__.lstrip("_")
        try:
            body = Body(self, formula, name, given)
        except Untranslatable as error:
            raise Untranslatable(f"{formula.__name__}: {error}") from None
        if any(function.name == name for function in self._functions.values()):
            raise Untranslatable(f"two formulas are named {name}, or it takes arguments of two kinds")
        takes = [bool(mentions(parameter.text, "\n".join(body.lines))) for parameter in body.parameters]
        taken = [parameter for parameter, is_taken in zip(body.parameters, takes, strict=True) if is_taken]
        for parameter in taken:
            self.note(parameter.kind)
        lines = comment(f"{ast.get_docstring(body.tree) or ''} [{formula.__module__}]")
        if body.returns_tuple:
            assert isinstance(body.result, Struct)
            members = " ".join(f"{kinds.name_of(kind)} {field};" for field, kind in body.result.fields)
            lines.insert(0, f"typedef struct {{ {members} }} {body.result.name};")
        signature = f"static {kinds.name_of(body.result)} {name}({', '.join(map(declared, taken)) or 'void'})"
        lines += [signature, "{", *body.lines, "}"]
        self._texts.append("\n".join(part for line in lines for part in wrapped(line)))
        return _Function(name, takes, body.result, body.returns_tuple)
