"""Standard output: a result as JSON or as a table. No text is ever read as markup."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from skipline.cli.terminal import printable
from skipline.reporting.fields import Units, describe, format_fields
from skipline.reporting.outputs import to_json

if TYPE_CHECKING:
    from skipline.api.trajectory import Trajectory

_INDENT = _GAP = "  "


def print_result(
    fields: Mapping[str, object], *, as_json: bool, units: Units = Units.SI, title: str = ""
) -> None:
    """A flat dict of SI fields, as `--json` and `--units` ask."""
    if as_json:
        print_json(fields)
    else:
        print_fields(fields, units, title)


def print_trajectory(result: "Trajectory", history: Path | None, *, as_json: bool, units: Units) -> None:
    """Save the history if one was asked for, and print the summary. Its nested parts are for JSON only."""
    if history:
        result.save_history(history)
    shown = {name: value for name, value in result.summary.items() if as_json or not isinstance(value, dict)}
    print_result(shown, as_json=as_json, units=units)


def print_json(result: Mapping[str, object]) -> None:
    _print(to_json(result))


def print_fields(fields: Mapping[str, object], units: Units = Units.SI, title: str = "") -> None:
    """One line for each field: label, value and unit."""
    rows = format_fields(fields, units)
    numeric = [isinstance(value, Real) and not isinstance(value, bool) for value in fields.values()]
    label_width = max((len(label) for label, _, _ in rows), default=0)
    number_width = max((len(row[1]) for row, flag in zip(rows, numeric, strict=True) if flag), default=0)
    lines = [f"{label:<{label_width}}{_GAP}{value:>{number_width}} {unit}" for label, value, unit in rows]
    _print_block(title, lines)


def print_columns(columns: Mapping[str, Iterable[object]], units: Units = Units.SI, title: str = "") -> None:
    """Equally long columns of SI fields, each headed by its label and unit."""
    fields = [describe(name, units) for name in columns]
    rows = [
        [field.format(value) for field, value in zip(fields, row, strict=True)]
        for row in zip(*columns.values(), strict=True)
    ]
    print_table([field.heading for field in fields], rows, title)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """Rows of text. Columns that start with a digit or a sign are set to the right."""
    columns = []
    for heading, *cells in zip(headings, *rows, strict=True):
        width = max(len(text) for text in (heading, *cells))
        align = ">" if all(cell[:1] in "+-0123456789" for cell in cells) else "<"
        columns.append([f"{text:{align}{width}}" for text in (heading, *cells)])
    _print_block(title, [_GAP.join(row) for row in zip(*columns, strict=True)])


def _print_block(title: str, lines: list[str]) -> None:
    heading = [printable(title)] if title else []
    body = [_INDENT + printable(line) for line in lines]
    encoding = sys.stdout.encoding or "utf-8"
    _print("\n".join(heading + body).encode(encoding, "replace").decode(encoding))


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, "standard output") from error
