"""Which column of a table holds a quantity, and which others say more of it."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.runtime.errors import InputError
from guidance.runtime.wording import quote
from skipline.readers.headings import Quantity
from skipline.readers.numbers import is_missing
from skipline.readers.spellings import spelled_unit, squeezed
from skipline.readers.table import Table

COLUMNS_SHOWN = 12

# The names of columns that scale another, each with the cells that do so. "Scale" has other meanings too.
_SCALING = {
    "multiplier|mult|scaling|(?:scale|scaling)factor": r"(?!1\.?0*$)[-+.eEx]*\d.*",
    "scale|factor": r"x?(?:10+\.?0*|0\.0*10*|(?:1\.?0*[eE]|10\^)[-+]?0*[1-9]\d*)",
    "exp|exponent|power|logscale": r"[eE]?[-+]?0*[1-9]\d?\.?0*",
}
_SIDE = "sign|hemisphere|hemi?|dir(?:ection)?|side|ref|ns|ew|lr|rl|northsouth|eastwest|leftright"


class UnitColumn(NamedTuple):
    column: int
    unit: str


class SideColumn(NamedTuple):
    column: int
    signs: Floats


def picked_column(table: Table, given: str, key: str) -> int:
    """The column with this name, or this number from 1. `key` is the option that gave it."""
    if given.isdecimal() and len(given) < 10 and 1 <= int(given) <= len(table.headings):
        return int(given) - 1
    for spell in (str, squeezed, _bare_name):
        matches = [column for column, heading in enumerate(table.headings) if spell(heading) == spell(given)]
        if len(matches) == 1:
            return matches[0]
    raise InputError(f"{table.path}: {key} = {quote(given)} does not pick one column; {list_columns(table)}")


def found_column(
    table: Table, quantity: Quantity, fix: str, preferences: Sequence[Callable[[str], object]] = ()
) -> int:
    """The column that a heading names. Among several, each test of a heading in turn narrows the choice."""
    columns = [column for column, heading in enumerate(table.headings) if quantity.is_named_by(heading)]
    if not columns:
        raise InputError(f"{table.path}: no {quantity.label} column found ({list_columns(table)}); {fix}")
    tests: list[Callable[[str], object]] = [
        lambda heading: _unit(quantity, heading) != "?",  # "H (m-3)" is hydrogen
        lambda heading: not quantity.meaning_of(heading).scale.logarithm,
        lambda heading: quantity.is_named_in_full_by(heading) or _unit(quantity, heading),
        *preferences,
        lambda heading: not quantity.has_frame(heading),
        quantity.is_named_in_full_by,
    ]
    for test in tests:
        columns = [column for column in columns if test(table.headings[column])] or columns
    if len(columns) > 1 and not _differ_only_in_unit(table, quantity, columns):
        titles = " and ".join(map(table.title, columns))
        raise InputError(f"{table.path}: {titles} could each be the {quantity.label}; {fix}")
    return columns[0]


def unit_column(table: Table, quantity: Quantity, column: int) -> UnitColumn | None:
    """One headed "unit" that gives this column's. A column of multipliers or exponents is an error.

    The error is the end of a sentence about the column.
    """
    found = []
    for other, heading in enumerate(table.headings):
        name = re.sub(f"^(?:{quantity.names})", "", squeezed(heading))
        cells = set(table.cells(other)) if other != column else set()
        is_scaling = any(
            re.fullmatch(names, name) and any(re.fullmatch(factors, cell) for cell in cells)
            for names, factors in _SCALING.items()
        )
        for cell in sorted(cells) if re.fullmatch("units?", name) else ():
            if unit := spelled_unit(quantity.kind, cell):
                found.append(UnitColumn(other, unit))
            elif not is_missing(cell):
                is_scaling |= name != squeezed(heading) or re.match(r"\W*x?\d", cell) is not None
        if is_scaling or len({unit for _, unit in found}) > 1:
            raise InputError(f"may be scaled by {table.title(other)}")
    return found[0] if found else None


def side_column(table: Table, quantity: Quantity, column: int, values: Floats) -> SideColumn | None:
    """One of N and S, E and W, or R and L, that gives these values their signs."""
    if len(quantity.senses) != 2:
        return None
    words = {sense.words.split()[0]: sense.sign for sense in quantity.senses}
    sides = words | {word[0]: sign for word, sign in words.items()}
    for other, heading in enumerate(table.headings):
        name, cells = squeezed(heading), [cell.lower() for cell in table.cells(other)]
        is_named = re.fullmatch(
            f"(?:{quantity.names})(?:{_SIDE})|(?:{_SIDE})(?:of)?(?:{quantity.names})", name
        )
        is_own = is_named or (name == "sign" and other == column + 1)
        is_beside = other == column + 1 and all(len(cell) < 2 for cell in cells)
        has_sides = (is_beside or re.fullmatch(_SIDE, name)) and any(cell in sides for cell in cells)
        if other == column or not (is_own or has_sides):
            continue
        signs = sides | {"+": 1.0, "-": -1.0, "1": 1.0, "+1": 1.0, "-1": -1.0}
        for row, (cell, value) in enumerate(zip(cells, values, strict=True)):
            if value and cell not in signs:
                raise table.fault(
                    row, other, f"is not {' or '.join(words)}; correct it, or give signed values"
                )
            if value < 0:
                raise table.fault(row, column, f"has a sign, as {table.title(other)} does; keep one")
        return SideColumn(other, np.array([signs.get(cell, 1.0) for cell in cells]))
    return None


def list_columns(table: Table) -> str:
    """For an error message."""
    if not any(table.headings):
        return f"its {len(table.headings)} columns have no names"
    more = ", ..." * (len(table.headings) > COLUMNS_SHOWN)
    return f"its columns are {', '.join(map(quote, table.headings[:COLUMNS_SHOWN]))}{more}"


def _bare_name(heading: str) -> str:
    return squeezed(heading.partition("(")[0].partition("[")[0].partition(",")[0])


def _unit(quantity: Quantity, heading: str) -> str | None:
    """The heading's unit; "?" if it is not understood."""
    scale, _, unknown = quantity.meaning_of(heading)
    return "?" if unknown else scale.unit


def _differ_only_in_unit(table: Table, quantity: Quantity, columns: list[int]) -> bool:
    units = [_unit(quantity, table.headings[column]) or "?" for column in columns]
    if "?" in units or len(set(units)) < len(units):
        return False
    first, *others = (
        table.numbers(column, quantity.kind.multiple(unit))
        for column, unit in zip(columns, units, strict=True)
    )
    return all(np.allclose(first, other, rtol=2e-3, atol=0) for other in others)
