"""pydantic's findings as one line that names the key, the value and the fix."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from guidance.runtime.errors import InputError
from guidance.runtime.wording import quote, suggest
from skipline.scenario.section import Key, Section, Tree

MISSING_KEYS_SHOWN = 12

SectionT = TypeVar("SectionT", bound=Section)

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_EXPECTED = {
    "float": "a plain number, without a unit",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text in quotes",
    "tuple": "a list in square brackets",
    "missing": "more items in each inner list",
    "too": "fewer items in each inner list",
}


def validated(model: type[SectionT], tree: Tree) -> SectionT:
    try:
        return model.model_validate(tree)
    except ValidationError as error:
        raise InputError(_explain(error, model, tree)) from None


def allowed_range(key: Key) -> str:
    """As in "above 0 s and at most 30 s"; empty for a key without bounds."""
    unit = f" {key.kind.unit}" if key.kind else ""
    return " and ".join(
        f"{words} {getattr(rule, name):,.10g}{unit}"
        for name, words in _BOUNDS.items()
        for rule in key.field.metadata
        if hasattr(rule, name)
    )


def _explain(error: ValidationError, root: type[Section], tree: Tree) -> str:
    """The first wrong value, or else all the missing keys."""
    findings = error.errors()
    absent = [
        item["loc"] for item in findings if item["type"] == "missing" and isinstance(item["loc"][-1], str)
    ]
    wrong = [item for item in findings if item["loc"] not in absent]
    if not wrong:
        return _missing(root, [".".join(map(str, location)) for location in absent])
    dotted, value = _written_value(tree, wrong[0]["loc"])
    reason = _reason(wrong[0], root, dotted)
    if not dotted:
        return reason
    return (
        f"{dotted}: {reason}"
        if value is None or isinstance(value, dict)
        else f"{dotted} = {quote(value)}: {reason}"
    )


def _written_value(tree: Tree, location: tuple[int | str, ...]) -> tuple[str, object]:
    names: list[str] = []
    value: Any = tree
    for step in location:
        if not isinstance(value, dict):
            break
        names.append(str(step))
        value = value.get(step)
    return ".".join(names), value


def _reason(finding: Mapping[str, Any], root: type[Section], dotted: str) -> str:
    context = finding.get("ctx", {})
    if "error" in context:
        return str(context["error"])
    if finding["type"] == "literal_error":
        return suggest(
            finding["input"], re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        )
    key = root.dotted_keys().get(dotted)
    if key and context.keys() & _BOUNDS.keys() and allowed_range(key):
        hint = "; descent is negative" if dotted == "entry.flight_path_angle" else ""
        return f"must be {allowed_range(key)}{hint}"
    expected = _EXPECTED.get(finding["type"].split("_")[0])
    return f"expected {expected}" if expected else str(finding["msg"])


def _missing(root: type[Section], absent: list[str]) -> str:
    keys = root.dotted_keys()
    names = []
    for dotted in absent:
        section = keys[dotted].section
        inner = section.schema_keys().items() if section else ()
        names += [f"{dotted}.{name}" for name, key in inner if key.field.is_required()] or [dotted]
    shown = ", ".join(names[:MISSING_KEYS_SHOWN])
    more = f" and {len(names) - MISSING_KEYS_SHOWN} more" if len(names) > MISSING_KEYS_SHOWN else ""
    return f'missing {shown}{more}; give a value for each, or inherit one with base = "NAME OR FILE"'
