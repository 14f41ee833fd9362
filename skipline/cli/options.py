"""Arguments and options that commands share."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from guidance.runtime.errors import InputError
from guidance.runtime.files import check_apart, check_writable
from guidance.runtime.wording import quote
from skipline.readers.units import is_everyday_unit
from skipline.reporting.fields import Units

DEFAULT_SCENARIO = "lunar-return"
_TAKE_UNITS = ("--set", "--at", "--from", "--to", "--step")

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help="A TOML file or a built-in name.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help='Set a scenario key, as in entry.speed="11 km/s". Repeatable.'
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object, in SI.")]
UnitsOption = Annotated[
    Units, typer.Option("--units", case_sensitive=False, help="Units on screen; us is ft, miles and BTU.")
]
HistoryOption = Annotated[
    Path | None, typer.Option("--history", metavar="FILE.csv", help="Write the time history to this file.")
]
TrackOption = Annotated[
    Path | None,
    typer.Option("--track", metavar="FILE", help="Write the track to this .geojson or .kml file."),
]
MapOption = Annotated[
    Path | None,
    typer.Option(
        "--map", metavar="FILE", help="Write the end points and ellipses to this .geojson or .kml file."
    ),
]
LawOption = Annotated[
    str | None, typer.Option("--law", metavar="LAW", help="A shipped law's name, or a law file.")
]
EntryColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--entry-column",
        metavar="KEY=COLUMN[:UNIT]",
        help="The column of --entries for speed, flight_path_angle, altitude or case: "
        "a name, or a number from 1. Repeatable.",
    ),
]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE.png", help="Plot the result; also .svg or .pdf.")
]
WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Threads.  [default: one a core]")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
]


def check_flight_outputs(history: Path | None, track: Path | None) -> None:
    check_writable(history)
    if track:
        from skipline.reporting.maps import check_map_path

        check_map_path(track)
    check_apart(history=history, track=track)


def parse_settings(settings: list[str] | None) -> dict[str, str]:
    """The overrides that repeated `--set key=value` give. For a repeated key the last value holds."""
    return _pairs("--set", settings, 'entry.speed="11 km/s"')


def parse_entry_columns(choices: list[str] | None) -> dict[str, str]:
    return _pairs("--entry-column", choices, "speed=Vrel")


def check_quoting(arguments: Sequence[str]) -> None:
    """Refuse a value whose unit the shell has made an argument of its own."""
    words = [part for word in arguments for part in (word.split("=", 1) if word[:2] == "--" else [word])]
    for option, value, unit in zip(words, words[1:], words[2:], strict=False):
        match = re.fullmatch(r"([\w.]+=)?([-+]?[\d.][\d.,eE+-]*)", value) if option in _TAKE_UNITS else None
        if match and is_everyday_unit(unit) and not os.path.lexists(unit):
            raise InputError(
                f"{option} {value} {unit}: put quotes around the value and its unit, "
                f'as in {option} {match[1] or ""}"{match[2]} {unit}"'
            )


def _pairs(option: str, settings: list[str] | None, example: str) -> dict[str, str]:
    overrides = {}
    for setting in settings or []:
        key, _, value = setting.partition("=")
        if not key.strip() or not value.strip():
            raise InputError(f"{option} {quote(setting)}: write key=value, as in {option} {example}")
        overrides[key.strip()] = value
    return overrides
