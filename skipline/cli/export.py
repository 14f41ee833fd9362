"""`skipline export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import skipline
from skipline.cli.options import JsonOption, parse_settings
from skipline.cli.screen import print_result
from skipline.cli.terminal import showing_progress


def export(
    law: Annotated[str, typer.Argument(metavar="LAW", help="A shipped law's name, or a law file.")],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the C files.")],
    precision: Annotated[
        Literal["double", "float"], typer.Option(help="The type of every number.")
    ] = "double",
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Set guidance.interval, guidance.longest_interval or guidance.adaptive; for a banked "
            "law also its site, or the corridor.range and corridor.flight_path_angle to keep. Repeatable.",
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a law and its flight software as C99, with a self-test."""
    with showing_progress() as progress:
        summary = skipline.export(
            law, out=out, precision=precision, overrides=parse_settings(settings), progress=progress
        )
    print_result(
        {name: value for name, value in summary.items() if as_json or value is not None}, as_json=as_json
    )
