"""`skipline solve`."""

from pathlib import Path
from typing import Annotated

import typer

import skipline
from skipline.cli.options import (
    DEFAULT_SCENARIO,
    HistoryOption,
    JsonOption,
    PlotOption,
    ScenarioArgument,
    SetOption,
    UnitsOption,
    parse_settings,
)
from skipline.cli.screen import print_result, print_trajectory
from skipline.cli.terminal import showing_progress
from skipline.reporting.fields import Units
from skipline.reporting.plots.files import check_outputs


def solve(
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            metavar="METHOD",
            help="shooting or direct; by default shooting where it applies: least heat for a capsule without "
            "limits. For a banked capsule four-state, the default, or direct, in three dimensions.",
        ),
    ] = None,
    history: HistoryOption = None,
    plot: PlotOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Find one optimal trajectory."""
    loaded = skipline.load_scenario(scenario, parse_settings(settings))
    check_outputs(history, plot)
    result = skipline.solve(loaded, method=method)
    if plot:
        result.save_plot(plot, units=units)
    print_trajectory(result, history, as_json=as_json, units=units)


def footprint(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A banked capsule's.")] = "apollo-11",
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Write the outline: .csv, .geojson or .kml.")
    ] = None,
    plot: PlotOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Find the ground that a banked capsule can reach within its limits."""
    loaded = skipline.load_scenario(scenario, parse_settings(settings))
    check_outputs(out, plot)
    with showing_progress() as progress:
        found = skipline.footprint(loaded, progress=progress)
    if out:
        found.save(out)
    if plot:
        found.save_plot(plot, units=units)
    print_result(found.summary, as_json=as_json, units=units)
