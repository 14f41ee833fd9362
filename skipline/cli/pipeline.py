"""`skipline corridor`, `fit` and `fly`."""

from pathlib import Path
from typing import Annotated

import typer

import skipline
from skipline.cli.options import (
    DEFAULT_SCENARIO,
    EntryColumnOption,
    HistoryOption,
    JsonOption,
    LawOption,
    ScenarioArgument,
    SchedulerOption,
    SetOption,
    TrackOption,
    UnitsOption,
    WorkersOption,
    check_flight_outputs,
    parse_entry_columns,
    parse_settings,
)
from skipline.cli.screen import print_result, print_trajectory
from skipline.cli.terminal import showing_progress
from skipline.reporting.fields import Units


def corridor(
    out: Annotated[Path, typer.Option("--out", metavar="DATA", help="Folder for the data.")],
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    entries: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Map just the exact optima from these entry states."),
    ] = None,
    entry_columns: EntryColumnOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Map the optima and their gradients over a corridor."""
    loaded = skipline.load_scenario(scenario, parse_settings(settings))
    with showing_progress() as progress:
        mapped = skipline.corridor(
            loaded,
            out=out,
            entries=entries,
            entry_columns=parse_entry_columns(entry_columns),
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    listed = {"entries": mapped.cases.to_dict("records")} if entries and as_json else {}
    print_result(mapped.summary | {"out": str(out)} | listed, as_json=as_json, units=units)


def fit(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A folder that skipline corridor wrote.")],
    out: Annotated[Path, typer.Option("--out", metavar="LAW", help="The law file to write.")],
    style: Annotated[
        str,
        typer.Option(
            "--style",
            metavar="STYLE",
            help="minimax; report, the law of 1966; or its other fits: report-lagrange, report-multipliers, "
            "report-lagrange-multipliers.",
        ),
    ] = "minimax",
    workers: WorkersOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Fit a guidance law to corridor data."""
    with showing_progress() as progress:
        law = skipline.fit(
            data, out=out, style=style, overrides=parse_settings(settings), workers=workers, progress=progress
        )
    summary = {"law": law.name, "out": str(out), "bytes": out.stat().st_size, **law.record}
    print_result(summary, as_json=as_json, units=units)


def fly(
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    law: LawOption = None,
    history: HistoryOption = None,
    track: TrackOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Fly one undispersed entry with perfect sensors."""
    loaded = skipline.load_scenario(scenario, parse_settings(settings))
    check_flight_outputs(history, track)
    result = skipline.fly(loaded, law=law)
    if track:
        result.save_track(track)
    print_trajectory(result, history, as_json=as_json, units=units)
