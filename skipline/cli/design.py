"""`skipline init` and `design`."""

from pathlib import Path
from typing import Annotated

import typer

import skipline
from guidance.runtime.errors import ComputationError, InputError
from skipline.cli.options import (
    DEFAULT_SCENARIO,
    JsonOption,
    ScenarioArgument,
    SetOption,
    UnitsOption,
    WorkersOption,
    parse_settings,
)
from skipline.cli.screen import print_result
from skipline.cli.terminal import showing_progress
from skipline.reporting.fields import Units

_IN_THE_ERROR = ("shortfall", "advice")


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The scenario file to write.")] = Path(
        "scenario.toml"
    ),
    start: Annotated[
        str, typer.Option("--from", metavar="SCENARIO", help="Take the values from this one.")
    ] = DEFAULT_SCENARIO,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE if it exists.")] = False,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a commented scenario file to edit."""
    from skipline.scenario.template import write_template

    write_template(file, start, parse_settings(settings), overwrite)
    print_result({"out": str(file)}, as_json=as_json)


def design(
    out: Annotated[Path, typer.Option("--out", metavar="LAW", help="The law file to write.")],
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from LAW.design; this is the default.")
    ] = False,
    restart: Annotated[
        bool, typer.Option("--restart", help="Discard the stages kept in LAW.design.")
    ] = False,
    workers: WorkersOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Take a scenario to a checked law. Run it again to resume."""
    if resume and restart:
        raise InputError("give --resume or --restart, not both")
    loaded = skipline.load_scenario(scenario, parse_settings(settings))
    with showing_progress() as progress:
        law = skipline.design(loaded, out=out, restart=restart, workers=workers, progress=progress)
    figures = law.record["design"]
    shown = {
        name: value for name, value in figures.items() if name not in _IN_THE_ERROR and value is not None
    }
    print_result(
        {"law": law.name, "out": str(out), "bytes": out.stat().st_size, **(figures if as_json else shown)},
        as_json=as_json,
        units=units,
    )
    if not figures["meets_goal"]:
        shortfall = figures.get("shortfall") or (
            f"only {figures['held_out_passed_percent']:.1f} % of the held-out entries pass, "
            f"short of the goal of {law.scenario['design']['pass_rate']}"
        )
        advice = figures.get("advice", "narrow the dispersions, or map more cases")
        raise ComputationError(f"{out} is the best law found, but {shortfall}; {advice}")
