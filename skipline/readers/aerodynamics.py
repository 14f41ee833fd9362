"""Tables of trimmed lift and drag by Mach number."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from guidance.arrays import Floats
from guidance.runtime.errors import InputError
from skipline.readers.columns import found_column, list_columns, picked_column
from skipline.readers.headings import Quantity
from skipline.readers.reading import Reading
from skipline.readers.table import Table
from skipline.readers.units import Kind

_NUMBER = Kind("a plain number", "", "", "1.3")
_WORDS = "trim(?:med)?|nominal|nom|total|printed|freestream|inf(?:inity|ty)?"
_WORDS += "|nd|nondim(?:ensional)?|dimensionless|unitless"
_COEFFICIENT = "coeff?(?:icient)?"
_NAMES = {  # by the key that picks the column
    "mach_column": ("Mach number", "mach(?:number|no|num)?|ma?"),
    "drag_column": ("drag coefficient", f"cd|cdrag|drag{_COEFFICIENT}|{_COEFFICIENT}(?:of)?drag"),
    "lift_column": ("lift coefficient", f"cl|clift|lift{_COEFFICIENT}|{_COEFFICIENT}(?:of)?lift"),
    "lift_to_drag_column": (
        "lift-to-drag ratio",
        "(?:l(?:over|to|o|by)?d|cl(?:over)?cd|lift(?:to|over)?drag)(?:ratio)?",
    ),
}
_QUANTITIES = {key: Quantity(label, _NUMBER, names, "(?!)", _WORDS) for key, (label, names) in _NAMES.items()}
_LIKE_LIFT = re.compile(r"(?i)lift|normal|(?<![a-z])(?:c_?[lnz]|l\W?d)(?![a-z])")
_AGREEMENT = 0.02  # between a ratio that is given and the one that the coefficients give
_LEAST_LIFT = 0.01  # of the drag; a rolling moment is smaller


def read_aerodynamics(path: Path, picks: Mapping[str, str]) -> Floats:
    """Rows of Mach number, drag coefficient and lift coefficient, by rising Mach number."""
    reading = Reading(path, lambda heading: any(one.is_named_by(heading) for one in _QUANTITIES.values()))
    table = reading.table
    columns = {key: _column(table, key, picks.get(key)) for key in _NAMES}
    if "lift_to_drag_column" in picks and "lift_column" not in picks:
        columns["lift_column"] = None
    found = {key: column for key, column in columns.items() if column is not None}
    if len(set(found.values())) < len(found):
        raise InputError(f"{path}: one column cannot hold two quantities; {list_columns(table)}")
    values = {key: _numbers(reading, key, column, is_picked=key in picks) for key, column in found.items()}
    mach, drag = values["mach_column"], values["drag_column"]
    for key, is_wrong, reason in (
        ("mach_column", mach < 0, "is negative"),
        ("drag_column", drag <= 0, "is not positive"),
    ):
        if is_wrong.any():
            raise table.fault(int(np.argmax(is_wrong)), found[key], reason)
    lift = _lift(table, found, values, reading.doubts)
    if "lift_column" in found and _has_moments(table) and 0 < np.abs(lift / drag).max() < _LEAST_LIFT:
        reading.doubts.append(
            f"{table.title(found['lift_column'])} is so small that it may be the rolling moment"
        )
    rows = _rising(table, found["mach_column"], np.column_stack([mach, drag, lift]))
    reading.report()
    return rows


def _has_moments(table: Table) -> bool:
    return any(re.match(r"(?i)c_?[mny](?![a-z])", heading) for heading in table.headings)


def _is_rolling_moment(table: Table, heading: str) -> bool:
    """A table that writes its forces in capitals keeps the small l for that."""
    has_capitals = any(re.match(r"[Cc]_?[DLA](?![a-z])", other) for other in table.headings)
    is_small = re.match(r"[Cc]_?l(?![a-z])", heading) is not None
    has_lift = any(re.match(r"[Cc]_?L(?![a-z])", other) for other in table.headings)
    return is_small and has_capitals and (has_lift or _has_moments(table))


def _column(table: Table, key: str, pick: str | None) -> int | None:
    if pick is not None:
        return picked_column(table, pick, key)
    quantity = _QUANTITIES[key]

    def is_candidate(heading: str) -> bool:
        is_understood = quantity.is_named_by(heading) and not quantity.meaning_of(heading).unknown
        return is_understood and not _is_rolling_moment(table, heading)

    if key.startswith("lift") and not any(map(is_candidate, table.headings)):
        return None
    return found_column(table, quantity, f"set {key}", [is_candidate])


def _numbers(reading: Reading, key: str, column: int, *, is_picked: bool) -> Floats:
    quantity = _QUANTITIES[key]
    fix = f"give the {quantity.label} itself, or set {key} if that is it"
    return reading.plain_values(
        quantity, column, reading.scale(quantity, column, fix, is_picked=is_picked), fix
    )


def _lift(table: Table, found: Mapping[str, int], values: Mapping[str, Floats], notes: list[str]) -> Floats:
    drag, lift, ratio = (values.get(key) for key in ("drag_column", "lift_column", "lift_to_drag_column"))
    assert drag is not None
    if lift is not None:
        if ratio is not None and (is_off := np.abs(lift / drag - ratio) > _AGREEMENT).any():
            reason = "is not CL / CD; correct it, or set lift_to_drag_column to use it"
            raise table.fault(int(np.argmax(is_off)), found["lift_to_drag_column"], reason)
        return lift
    if ratio is not None:
        return ratio * drag
    unused = [column for column in range(len(table.headings)) if column not in found.values()]
    doubts = [
        (column, "is the rolling moment")
        for column in unused
        if _is_rolling_moment(table, table.headings[column])
    ]
    doubts += [
        (column, "is not understood as the lift")
        for column in unused
        if _LIKE_LIFT.search(table.headings[column])
    ]
    for column, reason in doubts:
        raise InputError(
            f"{table.path} has no CL or L/D: {table.title(column)} {reason}; "
            "head the lift's column so, or set lift_column or lift_to_drag_column"
        )
    notes.append("it has no column CL or L/D, so the capsule has no lift")
    return 0 * drag


def _rising(table: Table, mach_column: int, rows: Floats) -> Floats:
    order = np.argsort(rows[:, 0], kind="stable")
    is_repeat = np.diff(rows[order, 0]) == 0
    if (is_clash := is_repeat & np.diff(rows[order], axis=0).any(axis=1)).any():
        reason = "comes twice with other coefficients; keep the trimmed row for each Mach number"
        raise table.fault(int(order[1:][is_clash][0]), mach_column, reason)
    return rows[order][np.append(True, ~is_repeat)]
