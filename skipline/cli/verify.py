"""`skipline verify`."""

import textwrap
from typing import Annotated

import typer

from guidance.runtime.errors import ComputationError, InputError
from skipline.cli.screen import print_json, print_table
from skipline.cli.terminal import showing_progress
from skipline.verification import run, tables

_GROUPS_HELP = f"By default all of: {', '.join(group.name for group in run.GROUPS)}."


def verify(
    groups: Annotated[list[str] | None, typer.Argument(metavar="GROUP", help=_GROUPS_HELP)] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
    as_markdown: Annotated[bool, typer.Option("--markdown", help="Print the tables as Markdown.")] = False,
) -> None:
    """Check results against flights, papers and other programs; exit with 1 if any misses."""
    if as_json and as_markdown:
        raise InputError("--json and --markdown are two forms of one result; choose one")
    with showing_progress() as progress:
        result = run.verify(groups, progress=progress)
    if as_json:
        print_json(result.summary)
    elif as_markdown:
        print(tables.markdown(result))
    else:
        _print_tables(result)
    if missed := [row for row in result.summary["checks"] if row["verdict"] == "miss"]:
        names = ", ".join(dict.fromkeys(row["group"] for row in missed))
        raise ComputationError(f"{len(missed)} of {result.summary['figures']} figures missed, in {names}")


def _print_tables(result: run.Verification) -> None:
    for group, checks in result._checks.items():
        rows, notes = tables.table(checks)
        print_table(tables.HEADINGS, rows, f"{group.name}: {group.title}")
        for note in notes:
            print(textwrap.fill(note, 100, initial_indent="  ", subsequent_indent="     "))
        print()
    print_table(run.KIND_HEADINGS, run.kind_rows(result))
    print(run.tally(result), "Those values are in brackets.")
