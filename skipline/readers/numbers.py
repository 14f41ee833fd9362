"""Numbers as tables spell them: decimal commas, grouped thousands, Fortran and typeset exponents."""

import re
from collections.abc import Iterable
from decimal import Decimal

_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\s?
    (?P<digits>\d+[.,]?\d* | [.,]\d+
        | [1-9]\d{0,2} (?P<group>[., ']) \d{3} (?:(?P=group)\d{3})* (?:(?!(?P=group))[.,]\d*)?)
    (?:\s?(?:[eEdD]|[x*\u00d7]\s?10\^?) (?P<power>[-+]?\d{1,3}))?
    (?:\s?(?P<unit>(?:k?m|k?ft|fps|deg|\u00b0|rad|k?g|slugs?|m?s|sec|min)(?:/\S+)?))?""",
    re.VERBOSE,
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,225 and 1.225 are each a fraction or thousands
_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none"}


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def unit_of(cell: str) -> str:
    """The unit written after a cell's number, if any."""
    match = _NUMBER.fullmatch(cell)
    return (match and match["unit"]) or ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks, "." or ",", for which these cells give clear evidence."""
    marks = set()
    for match in filter(None, map(_NUMBER.fullmatch, cells)):
        found = re.findall("[.,]", match["digits"])
        if not found or (_EITHER_WAY.fullmatch(match["digits"]) and not match["power"]):
            continue
        is_grouping = found.count(found[-1]) > 1
        marks.add({".": ",", ",": "."}[found[-1]] if is_grouping else found[-1])
    return marks


def to_decimal(cell: str, decimal_mark: str) -> Decimal:
    """The value of a cell for which `is_number` holds."""
    match = _NUMBER.fullmatch(cell)
    assert match
    digits = re.sub(rf"[^\d{decimal_mark}]", "", match["digits"]).replace(",", ".")
    return Decimal(f"{match['sign']}{digits}e{match['power'] or 0}")
