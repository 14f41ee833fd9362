"""A formula's statements as the body of a C function."""

import ast
import re
from collections import Counter
from typing import Any

from skipline.exporter.translate.expressions import OPERATORS, Expressions, Surroundings
from skipline.exporter.translate.kinds import NOTHING, WHOLE, Kind, Struct, Untranslatable, name_of
from skipline.exporter.translate.source import comment, lines_of, parsed
from skipline.exporter.translate.values import Code, Value, as_kind, one, passed, pieces

_ORDINALS = ("first", "second", "third", "fourth", "fifth")
_DECLARED = re.compile(r"\s*const [\w *]+?(\w+) = .*;")


def mentions(name: str, text: str) -> int:
    """How often C text has that variable; fields of the same name and comments do not count."""
    code = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
    return len(re.findall(rf"(?<![\w.])(?<!->){name}\b", code))


def declared(variable: Code, is_constant: bool = False) -> str:
    kind = variable.kind
    if variable.is_pointer:
        return f"{'' if getattr(kind, 'is_workspace', False) else 'const '}{name_of(kind)} *{variable.text}"
    return f"{'const ' * is_constant}{name_of(kind)} {variable.text}"


class Body(Expressions):
    """Of one formula, for arguments of these kinds. `result` is known once it is made."""

    def __init__(self, program: Surroundings, formula: Any, name: str, kinds: list[Kind]) -> None:
        super().__init__(program, formula.__globals__)
        self.tree, self._comments = parsed(formula)
        self._name, self._lines, self._hoisted, self._depth = name, list[str](), list[str](), 1
        self._names = [node for node in ast.walk(self.tree) if isinstance(node, ast.Name)]
        self._stores = Counter(node.id for node in self._names if isinstance(node.ctx, ast.Store))
        calls = (node.func for node in ast.walk(self.tree) if isinstance(node, ast.Call))
        self._called = {node.id.lstrip("_") for node in calls if isinstance(node, ast.Name)}
        self._spills, self._block_end, self._line = Counter[str](), None, self.tree.body[0].lineno - 1
        names = [argument.arg for argument in self.tree.args.args]
        self.parameters = [self._variable(*pair) for pair in zip(names, kinds, strict=True)]
        self._scopes = [dict(zip(names, self.parameters, strict=True))]
        self.result: Kind = NOTHING
        self.returns_tuple = False
        for statement in self.tree.body[ast.get_docstring(self.tree) is not None :]:
            self._statement(statement)
        self.lines = _without_unused(self._hoisted + self._lines)

    def local(self, name: str) -> Code | None:
        return next((scope[name] for scope in self._scopes if name in scope), None)

    def spilled(self, value: Code, wish: str) -> Code:
        self._spills[wish] += 1
        variable = self._variable(wish + f"_{self._spills[wish]}" * (self._spills[wish] > 1), value.kind)
        self._write(f"{declared(variable, True)} = {passed(value)};")
        return variable

    def _variable(self, name: str, kind: Kind) -> Code:
        """In C a variable would hide a function of the same name."""
        return Code(
            name + "_value" * (name in self._called), kind, is_pointer=getattr(kind, "by_pointer", False)
        )

    def _write(self, *lines: str) -> None:
        self._lines += ["    " * self._depth + line for line in lines]

    def _statement(self, node: ast.stmt) -> None:
        last = node.lineno if isinstance(node, ast.If | ast.For) else lines_of(node)[-1]
        notes = [self._comments[line] for line in range(self._line + 1, last + 1) if line in self._comments]
        self._write(*comment(" ".join(notes)))
        self._line = last
        match node:
            case ast.Assign(targets=targets, value=source):
                value = self.value(source)
                for target in targets:
                    self._assign(target, value)
            case ast.AugAssign(target=ast.Name() as target, op=op, value=source) if type(op) in OPERATORS:
                old = self.code(target)
                self._write(
                    f"{old.text} {OPERATORS[type(op)][0]}= {as_kind(self.code(source), old.kind).text};"
                )
            case ast.Expr(value=ast.Call() as call):
                self._write(f"{self.code(call).text};")
            case ast.Return(value=ast.expr() as source):
                self._return(source)
            case ast.Break():
                self._write("break;")
            case ast.If():
                self._if(node)
            case ast.For(target=ast.Name(id=name), iter=ast.Call(func=ast.Name(id="range"), args=bounds)):
                self._for(node, name, bounds)
            case _:
                raise Untranslatable(ast.unparse(node))

    def _block(
        self, opening: str, statements: list[ast.stmt], around: ast.stmt, own: dict[str, Code]
    ) -> None:
        self._write(opening)
        outer_end = self._block_end
        self._depth, self._block_end = self._depth + 1, lines_of(around)[-1]  # type: ignore[assignment]
        self._scopes.append(own)
        for statement in statements:
            self._statement(statement)
        self._scopes.pop()
        self._depth, self._block_end = self._depth - 1, outer_end

    def _if(self, node: ast.If) -> None:
        if ast.unparse(node.test) in self.program.never:
            self._line = lines_of(node.body[-1])[-1]
            for statement in node.orelse:
                self._statement(statement)
            return
        self._block(f"if ({self.code(node.test).text}) {{", node.body, node, {})
        if node.orelse:
            self._block("} else {", node.orelse, node, {})
        self._write("}")

    def _for(self, node: ast.For, name: str, bounds: list[ast.expr]) -> None:
        counter, step = (
            Code("pass" if name == "_" else name, WHOLE),
            ast.unparse(bounds[2:][0]) if bounds[2:] else "1",
        )
        if step not in ("1", "-1"):
            raise Untranslatable(f"a loop in steps of {step}")
        start, stop = (
            ("0", self.code(bounds[0]))
            if len(bounds) == 1
            else (self.code(bounds[0]).text, self.code(bounds[1]))
        )
        if "?" in stop.text:  # Python settles it before the first pass, and the passes might change it
            stop = self.spilled(stop, "passes")
        test, change = ("<", "++") if step == "1" else (">", "--")
        at = counter.text
        opening = f"for (int {at} = {start}; {at} {test} {stop.text}; {at}{change}) {{"
        self._block(opening, node.body, node, {} if name == "_" else {name: counter})
        self._write("}")

    def _return(self, source: ast.expr) -> None:
        value = self.value(source)
        if isinstance(value, Code):
            self.result = value.kind
            self._write(f"return {value.text};")
            return
        parts = [one(part) for part in value]
        names = [part.id for part in getattr(source, "elts", ()) if isinstance(part, ast.Name)]
        if self.result == NOTHING or len(set(names)) == len(parts):
            fields = names if len(set(names)) == len(parts) else _ORDINALS
            self.result = Struct(
                f"{self._name}_result", tuple(zip(fields, (part.kind for part in parts), strict=False))
            )
        self.returns_tuple = True
        self._write(f"return ({self._name}_result){{{', '.join(part.text for part in parts)}}};")

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Tuple):
            parts = [one(part) for part in pieces(value)]
            stored = [ast.unparse(inner) for inner in target.elts]
            for index, part in enumerate(parts):  # Python finds every value before it stores one
                earlier = [self.local(re.split(r"\W", name)[0]) for name in stored[:index]]
                if any(old and mentions(old.text, part.text) for old in earlier):
                    parts[index] = self.spilled(part, f"next_{re.sub(r'[^a-z_0-9]', '', stored[index])}")
            for inner, part in zip(target.elts, parts, strict=True):
                self._assign(inner, part)
        elif isinstance(target, ast.Subscript):
            place = self.code(target)
            self._write(f"{place.text} = {as_kind(one(value), place.kind).text};")
        elif not isinstance(target, ast.Name):
            raise Untranslatable(ast.unparse(target))
        elif target.id != "_":
            self._store(target.id, one(value))

    def _store(self, name: str, value: Code) -> None:
        self.program.note(value.kind)
        variable = self.local(name)
        if variable is None:
            variable, end = self._variable(name, value.kind), self._block_end
            if end is None or not any(node.id == name and node.lineno > end for node in self._names):
                self._scopes[-1][name] = variable
                self._write(f"{declared(variable, self._stores[name] == 1)} = {passed(value)};")
                return
            self._scopes[0][name] = variable  # it outlives its block
            self._hoisted.append(f"    {declared(variable)};")
        self._write(f"{variable.text} = {passed(as_kind(value, variable.kind))};")


def _without_unused(lines: list[str]) -> list[str]:
    """Some constants served only to give lanes their width."""
    for index in reversed(range(len(lines))):
        found = _DECLARED.fullmatch(lines[index])
        if found and not mentions(found[1], "\n".join(lines[index + 1 :])):
            del lines[index]
    return lines
