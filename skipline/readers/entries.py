"""Lists of entry states, for `--entries`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from guidance.arrays import Floats
from guidance.runtime.errors import InputError
from guidance.runtime.wording import quote, suggest
from skipline.readers import senses
from skipline.readers.columns import found_column, picked_column
from skipline.readers.headings import Quantity, Scale
from skipline.readers.reading import Reading
from skipline.readers.spellings import spelled_unit, squeezed
from skipline.readers.table import Table
from skipline.readers.units import ANGLE, LENGTH, MAX_ALTITUDE_M, MAX_SPEED_M_S, SPEED
from skipline.readers.usual_values import JUDGED_KEYS, objection

EntryColumns: TypeAlias = Mapping[str, str | int]
"""For speed, flight_path_angle, altitude or case: a column's name or number from 1, and any ":UNIT"."""

QUALIFIERS = "entry|initial|init|ei|interface|atentry|atei|0"
_FRAMES = {
    "inertial": "inertial|inert|eci|j2000",
    "relative": "(?:earth|planet|mars|air|atmosphere|atmospheric|surface)?rel(?:ative)?"
    "(?:to(?:the)?(?:earth|planet|mars|air|atmosphere|surface|ground))?|ecef|(?:earth|planet)fixed",
}
VERTICALS = "(?:geo|planeto|areo|topo)?(?:detic|centric)|(?:geo|planeto|areo)graphic|geometric"
MOTION = "|".join([*_FRAMES.values(), VERTICALS, "frame|horizon"])


class EntryField(NamedTuple):
    key: str  # in a scenario's [entry], and in EntryColumns
    quantity: Quantity
    low: float  # the open interval of believable values
    high: float

    @property
    def column_name(self) -> str:
        """In a study's table."""
        return f"entry_{self.key}{self.quantity.kind.suffix}"


_ANGLE_NAMES = "flightpathangle|flightpath|pathangle|angle|e?fpa|gamma|gam|\u03b3"
MOTION_FIELDS = (
    EntryField(
        "speed",
        Quantity("speed", SPEED, "speed|velocity|vel", "ve|v", QUALIFIERS, MOTION),
        100.0,
        MAX_SPEED_M_S,
    ),
    EntryField(
        "flight_path_angle",
        Quantity(
            "flight-path angle", ANGLE, _ANGLE_NAMES, "(?!)", QUALIFIERS, f"{MOTION}|descending", senses.CLIMB
        ),
        -90.0,
        90.0,
    ),
    EntryField(
        "altitude",
        Quantity(
            "altitude",
            LENGTH,
            "altitude|alt|height",
            "h",
            QUALIFIERS,
            f"{VERTICALS}|wgs84|above(?:the)?(?:reference)?(?:ellipsoid|surface|sealevel)|msl",
        ),
        1e3,
        MAX_ALTITUDE_M,
    ),
)
LABEL_KEY = "case"
_LABEL = re.compile("(?:case|run)(?:id|no|number|name)?|label|name|id")
_SUMMARY = re.compile("(?:grand|sub)?totals?|sum|average")


@dataclass(frozen=True)
class EntryList:
    states: Floats  # a row for each entry: speed in m/s, flight-path angle in deg, altitude in m
    labels: tuple[str, ...] | None  # the column `case`, as written, if there is one
    frame: str | None = None  # "inertial" or "relative", if the headings of speed and angle say


def read_entries(path: str | Path, columns: EntryColumns | None = None) -> EntryList:
    """Columns for speed, flight-path angle and altitude, each with its unit. Others are named as unused."""
    reading = Reading(Path(path), _is_known)
    table = reading.table
    picked, units = picks(table, columns or {}, MOTION_FIELDS)
    chosen = choose_columns(table, picked, MOTION_FIELDS)
    frame = _frame(
        table,
        chosen[0],
        chosen[1],
        reading.doubts,
        is_picked=picked.keys() >= {field.key for field in MOTION_FIELDS[:2]},
    )
    states = [
        values_in(reading, field, column, scale_of(reading, field, column, picked, units))
        for field, column in zip(MOTION_FIELDS, chosen, strict=True)
    ]
    labels = labels_in(reading, picked.get(LABEL_KEY))
    reading.report(unused_matter=True)
    return EntryList(np.column_stack(states), labels, frame)


def check_entry_columns(entries: object, columns: EntryColumns | None) -> None:
    if columns and entries is None:
        raise InputError("entry_columns (--entry-column) picks columns of an entry list; give entries too")


def _is_known(heading: str) -> bool:
    return any(field.quantity.is_named_by(heading) for field in MOTION_FIELDS)


def picks(
    table: Table, columns: EntryColumns, fields: Sequence[EntryField]
) -> tuple[dict[str, int], dict[str, str]]:
    """The columns and the units that the user gave, by key."""
    keys = [*(field.key for field in fields), LABEL_KEY]
    if not isinstance(columns, Mapping):
        raise InputError('entry_columns must be a mapping, as in {"speed": "Vrel"}')
    picked, units = {}, {}
    for written, choice in columns.items():
        key, name = str(written).lower().replace("-", "_"), str(choice).strip()
        if key not in keys:
            raise InputError(f"unknown entry column {quote(written)}; {suggest(key, keys)}")
        if ":" in name and name not in table.headings:
            name, _, units[key] = (part.strip() for part in name.rpartition(":"))
        picked[key] = picked_column(table, name, f"the entry column {key}")
    return picked, units


def choose_columns(
    table: Table, picked: Mapping[str, int], fields: Sequence[EntryField], horizon: str = ""
) -> list[int]:
    """The air acts on the relative motion, so that goes before the inertial, unless the user picks it."""
    own_names = [field.column_name for field in fields]
    is_inertial = any(frame_of(table.headings[column]) == "inertial" for column in picked.values())
    preferences: list[Callable[[str], object]] = [
        lambda heading: heading in own_names,
        lambda heading: (frame_of(heading) == "inertial") == is_inertial,
        lambda heading: bool(horizon) and vertical_of(heading) == horizon,
    ]
    chosen: list[int] = []
    for key, quantity, *_ in fields:
        fix = f"head the columns {', '.join(own_names)}, or pick one with --entry-column {key}=COLUMN"
        column = picked[key] if key in picked else found_column(table, quantity, fix, preferences)
        if column in chosen:
            other = fields[chosen.index(column)].quantity.label
            raise InputError(
                f"{table.path}: {table.title(column)} cannot be both {other} and {quantity.label}"
            )
        chosen.append(column)
    return chosen


def frame_of(heading: str) -> str | None:
    return next((frame for frame, words in _FRAMES.items() if re.search(words, squeezed(heading))), None)


def vertical_of(heading: str) -> str | None:
    """Geodetic or geocentric, if the heading says."""
    words = squeezed(heading).replace("topocentric", "")  # reports mean either by it
    return "geodetic" if re.search("detic|graphic", words) else "geocentric" if "centric" in words else None


def _frame(table: Table, speed: int, angle: int, notes: list[str], *, is_picked: bool) -> str | None:
    frames = {frame_of(table.headings[column]) for column in (speed, angle)} - {None}
    titles = f"{table.title(speed)} and {table.title(angle)}"
    if len(frames) > 1:
        if not is_picked:
            raise InputError(
                f"{table.path}: of {titles}, one is inertial and one relative; "
                "give both in one frame, or pick both with --entry-column"
            )
        notes.append(f"reading {titles} as asked, though one is inertial and one relative")
        return None
    if frames == {"inertial"}:
        notes.append(
            f"{titles} give inertial motion, which is flown as it is: the planet here does not rotate; "
            "over one that does, the motion through the air differs"
        )
    elif any(frame_of(heading) == "inertial" for heading in filter(_is_known, table.headings)):
        notes.append(f"reading {titles}, not the inertial columns")
    return frames.pop() if frames else None


def _how_to_state(field: EntryField, column: int) -> str:
    label, kind = field.quantity.label, field.quantity.kind
    examples = [f'"{label} ({unit})"' for unit in [kind.unit, *kind.factors][:2]]
    return f"head it as in {' or '.join(examples)}, or give --entry-column {field.key}={column + 1}:UNIT"


def scale_of(
    reading: Reading, field: EntryField, column: int, picked: Mapping[str, int], units: Mapping[str, str]
) -> Scale:
    kind, given = field.quantity.kind, units.get(field.key)
    if given is not None:
        given = spelled_unit(kind, given) or given
        try:
            kind.multiple(given)
        except InputError as error:
            raise InputError(f"the entry column {field.key}: {error}") from None
    return reading.scale(
        field.quantity, column, _how_to_state(field, column), given, is_picked=field.key in picked
    )


def values_in(reading: Reading, field: EntryField, column: int, scale: Scale) -> Floats:
    table, kind = reading.table, field.quantity.kind
    values = reading.plain_values(field.quantity, column, scale, _how_to_state(field, column))
    if scale.sense and not scale.sense.is_own and field.high > 180:
        values = (values + 180) % 360 - 180 if field.key == "longitude" else values % 360
    outside = (values <= field.low) | (values >= field.high)
    if outside.any():
        bounds = f"{field.low:,.0f} and {field.high:,.0f} {kind.unit}"
        reason = f"{scale.unit} is not between {bounds}; check the value and its unit"
        raise table.fault(int(np.argmax(outside)), column, reason)
    judged = values.tolist() if f"entry.{field.key}" in JUDGED_KEYS else []
    unusual = [row for row, value in enumerate(judged) if objection(f"entry.{field.key}", value, kind)]
    if unusual:
        first, more = unusual[0], f" (and in {len(unusual) - 1:,} more of its rows)" * (len(unusual) > 1)
        problem = objection(f"entry.{field.key}", values[first], kind)
        reading.doubts.append(f"line {table.rows[first].line}{more}, {table.title(column)}: {problem}")
    return values


def labels_in(reading: Reading, picked: int | None) -> tuple[str, ...] | None:
    table = reading.table
    named = (column for column, heading in enumerate(table.headings) if _LABEL.fullmatch(squeezed(heading)))
    column = next(named, None) if picked is None else picked
    if column is None:
        return None
    labels, reading.taken[column] = table.cells(column), "the label"
    if _SUMMARY.fullmatch(squeezed(labels[-1])):
        raise table.fault(len(labels) - 1, column, "looks like a summary, not an entry; remove the row")
    return tuple(labels)
