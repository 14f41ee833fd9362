"""`skipline envelope`."""

from pathlib import Path
from typing import Annotated

import typer

import skipline
from skipline.cli.options import JsonOption, PlotOption, SetOption, UnitsOption, WorkersOption, parse_settings
from skipline.cli.screen import print_fields, print_json, print_table
from skipline.cli.terminal import showing_progress
from skipline.reporting.fields import Units, describe
from skipline.reporting.plots.files import check_outputs

_SHOWN_STEPS = 9
_SHARES = {
    "flyable_percent": "Cases that can be flown (%)",
    "success_percent": "Cases that the law lands (%)",
}


def envelope(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A banked capsule's.")] = "apollo-11",
    law: Annotated[
        str | None, typer.Option("--law", metavar="LAW", help="Also fly this law over the map.")
    ] = None,
    cases: Annotated[
        int, typer.Option("--cases", "-n", metavar="N", help="Dispersed cases at each point.")
    ] = 300,
    steps: Annotated[int, typer.Option("--steps", metavar="N", help="Angles in the map, and ranges.")] = 25,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Chooses the cases.")] = 0,
    out: Annotated[Path | None, typer.Option("--out", metavar="FILE.csv", help="Write the map.")] = None,
    plot: PlotOption = None,
    workers: WorkersOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Find where a banked capsule can enter and land."""
    loaded = skipline.load_scenario(scenario, parse_settings(settings))
    check_outputs(out, plot)
    with showing_progress() as progress:
        found = skipline.envelope(
            loaded, law=law, cases=cases, steps=steps, seed=seed, workers=workers, progress=progress
        )
    if out:
        found.save(out)
    if plot:
        found.save_plot(plot, units=units)
    if as_json:
        print_json(found.summary | {"map": found.map.to_dict("list")})
        return
    print_fields(found.summary, units)
    for name, title in _SHARES.items():
        if name in found.map:
            _print_map(found, name, title, units)


def _print_map(found: "skipline.Envelope", name: str, title: str, units: Units) -> None:
    """Thinned to fit a screen, with the shallowest entry at the top."""
    table = found.map.pivot(index="flight_path_angle_deg", columns="range_m", values=name)
    stride, across = max(round(len(table) / _SHOWN_STEPS), 1), describe("range_m", units)
    table = table.iloc[::-1, ::stride].iloc[:: max(stride - 1, 1)]
    headings = ["Angle (deg)", *(f"{across.convert(range_m):,.0f}" for range_m in table.columns)]
    rows = (
        [f"{angle_deg:.2f}", *(f"{share:.0f}".replace("nan", "-") for share in shares // 1)]
        for angle_deg, shares in table.iterrows()
    )
    print_table(headings, rows, f"{title}, by range ({across.unit})")
