"""Tables of bank angle by time or by speed."""

from collections.abc import Mapping
from pathlib import Path

from guidance.arrays import Floats
from guidance.runtime.errors import InputError
from skipline.readers import senses
from skipline.readers.columns import found_column, list_columns, picked_column
from skipline.readers.entries import MOTION_FIELDS, frame_of
from skipline.readers.headings import Quantity
from skipline.readers.reading import Reading
from skipline.readers.units import ANGLE, TIME

_BANK = Quantity(
    "bank angle",
    ANGLE,
    "bank(?:angle)?|roll(?:angle)?",
    "sigma|\u03c3",
    "command(?:ed)?|cmd|flown|(?:from|0is|0)liftup",
    senses=senses.BANK,
)
_PLACES = {
    "time": Quantity(
        "time", TIME, "time", "t", "elapsed|flight|(?:from|since|after)(?:entry(?:interface)?|ei)"
    ),
    "speed": MOTION_FIELDS[0].quantity,
}


def read_bank_schedule(path: Path, picks: Mapping[str, str]) -> tuple[str, Floats, Floats]:
    """Whether it is by "time" or by "speed", those in SI, and the bank angles in degrees."""
    reading = Reading(
        path, lambda heading: any(one.is_named_by(heading) for one in (_BANK, *_PLACES.values()))
    )
    table = reading.table
    named = [by for by, quantity in _PLACES.items() if any(map(quantity.is_named_by, table.headings))]
    choices = [by for by in _PLACES if f"{by}_column" in picks] or named
    if len(choices) != 1:
        raise InputError(
            f"{path}: a schedule is either by time or by speed ({list_columns(table)}); "
            "set one of time_column and speed_column"
        )
    (by,) = choices
    places = _values(reading, _PLACES[by], f"{by}_column", picks)
    angles_deg = _values(reading, _BANK, "bank_column", picks)
    reading.report()
    return by, places, angles_deg


def _values(reading: Reading, quantity: Quantity, key: str, picks: Mapping[str, str]) -> Floats:
    table, not_inertial = reading.table, [lambda heading: frame_of(heading) != "inertial"]
    column = (
        picked_column(table, picks[key], key)
        if key in picks
        else found_column(table, quantity, f"set {key}", not_inertial)
    )
    if frame_of(table.headings[column]) == "inertial":
        raise InputError(
            f"{table.path}: {table.title(column)} is inertial; a schedule takes the relative speed"
        )
    fix = f'head it as in "{quantity.label} ({quantity.kind.unit})"'
    scale = reading.scale(quantity, column, fix, is_picked=key in picks)
    return reading.plain_values(quantity, column, scale, fix)
