"""Arguments and options that commands share.

def solve(scenario: ScenarioArgument = DEFAULT_SCENARIO, settings: SetOption = None,
          as_json: JsonOption = False, units: UnitsOption = Units.SI, history: HistoryOption = None)
"""

from pathlib import Path
from typing import Annotated

import typer

from guidance.errors import InputError
from skipline.fields import Units
from skipline.wording import quote

DEFAULT_SCENARIO = "lunar-return"

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="[SCENARIO]", help="A TOML file or a built-in name.")
]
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
LawOption = Annotated[
    str | None, typer.Option("--law", metavar="LAW", help="A shipped law's name, or a law file.")
]
WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Threads.  [default: one a core]")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
]


def parse_settings(settings: list[str] | None) -> dict[str, str]:
    """The overrides that repeated `--set key=value` give. For a repeated key the last value holds."""
    overrides = {}
    for setting in settings or []:
        key, _, value = setting.partition("=")
        if not key.strip() or not value.strip():
            raise InputError(f'--set {quote(setting)}: write key=value, as in --set entry.speed="11 km/s"')
        overrides[key.strip()] = value
    return overrides
