"""Reading Python source with its comments, and laying out C."""

import ast
import inspect
import io
import itertools
import re
import textwrap
import tokenize
from typing import Any

WIDTH = 110
_BREAKS = re.compile(r"(?<=,) | (?=[?:] )|(?<= [-+*/]) |(?<=&&) |(?<=\|\|) ")


def parsed(definition: Any) -> tuple[Any, dict[int, str]]:
    """The tree of a function or a class, and its comments by line."""
    text = textwrap.dedent(inspect.getsource(definition))
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    comments = {
        token.start[0]: token.string.lstrip("# ")
        for token in tokens
        if token.type == tokenize.COMMENT and not token.string.startswith("# type:")
    }
    return ast.parse(text).body[0], comments


def described(named_tuple: Any) -> tuple[str, dict[str, str]]:
    """Its docstring, and the comment on each field."""
    tree, comments = parsed(named_tuple)
    notes = {
        ast.unparse(node.target): " ".join(comments[line] for line in lines_of(node) if line in comments)
        for node in tree.body
        if isinstance(node, ast.AnnAssign)
    }
    return ast.get_docstring(tree) or "", notes


def lines_of(node: ast.stmt) -> range:
    return range(node.lineno, (node.end_lineno or node.lineno) + 1)


def comment(text: str, width: int = WIDTH - 10) -> list[str]:
    lines = textwrap.wrap(" ".join(text.replace("*/", "* /").split()), width)
    last = len(lines) - 1
    return [f"{' *' if row else '/*'} {line}{' */' * (row == last)}" for row, line in enumerate(lines)]


def wrapped(line: str) -> list[str]:
    """A long line is broken as far outside its brackets as it can be."""
    indent, lines = " " * (len(line) - len(line.lstrip()) + 8), []
    while len(line) > WIDTH and not line.lstrip().startswith(("/*", "* ")):
        depths = list(itertools.accumulate((c in "({[") - (c in ")}]") for c in line))
        places = [found.start() for found in _BREAKS.finditer(line) if WIDTH // 2 < found.start() <= WIDTH]
        if not places:
            break
        at = min(places, key=lambda place: (depths[place], -place))
        lines.append(line[:at])
        line = indent + line[at + 1 :]
    return [*lines, line]
