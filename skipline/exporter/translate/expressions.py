"""A formula's expressions as C."""

import ast
import builtins
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import Any, Protocol

from skipline.exporter.translate import values
from skipline.exporter.translate.kinds import REAL, TRUTH, Kind, Struct, Untranslatable, kind_of_hint
from skipline.exporter.translate.primitives import negated
from skipline.exporter.translate.values import Code, Value, as_kind, joined, member, one, pieces

OPERATORS = {
    ast.Add: ("+", values.SUM),
    ast.Sub: ("-", values.SUM),
    ast.Mult: ("*", values.PRODUCT),
    ast.Div: ("/", values.PRODUCT),
    ast.FloorDiv: ("/", values.PRODUCT),  # of counts, which are never negative
    ast.BitAnd: ("&&", values.BOTH),
    ast.BitOr: ("||", values.EITHER),
    ast.Lt: ("<", values.ORDER),
    ast.LtE: ("<=", values.ORDER),
    ast.Gt: (">", values.ORDER),
    ast.GtE: (">=", values.ORDER),
    ast.Eq: ("==", values.EQUALITY),
}
_MOST_UNNAMED_FIELDS = 3


class Surroundings(Protocol):
    """What a formula's translation asks of the program that it is a part of."""

    substitutes: Mapping[Any, Any]
    never: Collection[str]
    primitives: Any

    def note(self, kind: Kind) -> None: ...
    def literal(self, value: Any) -> Value: ...
    def constant(self, name: str, value: Any) -> Value: ...
    def call(self, formula: Any, given: list[Code]) -> tuple[Code, bool]: ...


class Expressions(ABC):
    def __init__(self, program: Surroundings, module_names: dict[str, Any]) -> None:
        self.program, self._module_names = program, vars(builtins) | module_names

    @abstractmethod
    def local(self, name: str) -> Code | None: ...

    @abstractmethod
    def spilled(self, value: Code, wish: str) -> Code:
        """A new variable that holds the value, named about as wished."""

    def code(self, node: ast.expr) -> Code:
        whole = one(self.value(node))
        self.program.note(whole.kind)
        return whole

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(value=number):
                return self.program.literal(number)
            case ast.Name(id=name):
                return self.local(name) or self.program.constant(name, self._module_names[name])
            case ast.Attribute(value=ast.Name(id="math"), attr=name):
                return self.program.constant(name, getattr(self._module_names["math"], name))
            case ast.Attribute(value=whole, attr=name):
                return member(self.code(whole), name)
            case ast.Tuple(elts=parts):
                return tuple(self._spread(parts))
            case ast.Subscript(value=whole, slice=index):
                return self._item(self.value(whole), index)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                inner = self.code(operand)
                return Code(f"-{inner.bound(values.ATOM)}", inner.kind, values.PREFIX)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return negated(self.code(operand))
            case (
                ast.BinOp(left=left, op=op, right=right)
                | ast.Compare(left=left, ops=[op], comparators=[right])
            ):
                return self.operation(self.code(left), op, self.code(right))
            case ast.IfExp(test=test, body=body, orelse=other):
                return values.chosen(self.code(test), self.code(body), self.code(other))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=keywords):
                named = {str(keyword.arg): self.value(keyword.value) for keyword in keywords}
                return self._call(self._module_names[name], self._spread(arguments), named)
        raise Untranslatable(ast.unparse(node))

    def operation(self, left: Code, op: ast.AST, right: Code) -> Code:
        if type(op) not in OPERATORS or (isinstance(op, ast.FloorDiv) and REAL in (left.kind, right.kind)):
            raise Untranslatable(f"{type(op).__name__} of {left.text} and {right.text}")
        symbol, binding = OPERATORS[type(op)]
        if binding <= values.BOTH:
            left, right = as_kind(left, TRUTH), as_kind(right, TRUTH)
        return joined(as_kind(left, REAL) if isinstance(op, ast.Div) else left, symbol, right, binding)

    def _spread(self, nodes: list[ast.expr]) -> list[Value]:
        return [
            part
            for node in nodes
            for part in (
                pieces(self.value(node.value)) if isinstance(node, ast.Starred) else [self.value(node)]
            )
        ]

    def _item(self, whole: Value, index: ast.expr) -> Value:
        if isinstance(whole, tuple) and isinstance(index, ast.Constant) and isinstance(index.value, int):
            return whole[index.value]
        indices = index.elts if isinstance(index, ast.Tuple) else [index]
        return values.indexed(one(whole), [self.code(each) for each in indices])

    def _call(self, callee: Any, given: list[Value], named: dict[str, Value]) -> Value:
        callee = self.program.substitutes.get(callee, callee)
        if hasattr(callee, "_fields"):
            return self._construct(callee, dict(zip(callee._fields, given, strict=False)) | named)
        if named:
            raise Untranslatable(f"keyword arguments of {callee.__name__}")
        if callee in self.program.primitives:
            return self.program.primitives[callee](*given)
        result, is_tuple = self.program.call(callee, [one(value) for value in given])
        if not is_tuple:
            return result
        assert isinstance(result.kind, Struct)
        stored = self.spilled(result, f"from_{result.kind.name.removesuffix('_result')}")
        return tuple(member(stored, name) for name, _ in result.kind.fields)

    def _construct(self, named_tuple: Any, given: dict[str, Value]) -> Code:
        kind = kind_of_hint(named_tuple)
        assert isinstance(kind, Struct)
        self.program.note(kind)
        is_long = len(kind.fields) > _MOST_UNNAMED_FIELDS
        parts = (f".{name} = " * is_long + as_kind(one(given[name]), own).text for name, own in kind.fields)
        return Code(f"({kind.name}){{{', '.join(parts)}}}", kind)
