"""`skipline atmosphere`."""

import math
from typing import Annotated

import typer

from guidance.runtime.errors import InputError
from guidance.runtime.wording import quote
from skipline.cli.options import JsonOption, UnitsOption, parse_settings
from skipline.cli.screen import print_columns, print_fields, print_json
from skipline.readers.units import LENGTH
from skipline.reporting.fields import Units

PROFILE_STEP_M = 20e3
PROFILE_TOP_M = 140e3


def atmosphere(
    source: Annotated[
        str,
        typer.Argument(metavar="FILE|NAME", help="A density table, exponential, us1976, nrlmsis or mars."),
    ],
    at: Annotated[
        str | None, typer.Option(metavar="ALTITUDE", help='Give the density here, as in "60 km".')
    ] = None,
    altitude_column: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="A name, or a number from 1.")
    ] = None,
    density_column: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="A name, or a number from 1.")
    ] = None,
    altitude_unit: Annotated[str | None, typer.Option(metavar="UNIT", help="Such as km, m or ft.")] = None,
    density_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Such as kg/m^3, g/cm^3 or slug/ft^3.")
    ] = None,
    geopotential: Annotated[
        bool | None, typer.Option("--geopotential/--geometric", help="What the table's heights are.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Any key of a scenario's atmosphere, as in f107=200."
        ),
    ] = None,
    as_json: JsonOption = False,
    units: UnitsOption = Units.SI,
) -> None:
    """Show what is read from a density table, or a model's profile."""
    from skipline.api.atmosphere import load_atmosphere

    try:
        at_m = None if at is None else LENGTH.parse(at)
    except InputError as error:
        raise InputError(f"--at {quote(at)}: {error}") from None
    options = {
        "altitude_column": altitude_column,
        "altitude_unit": altitude_unit,
        "geopotential": geopotential,
    }
    options |= {"density_column": density_column, "density_unit": density_unit}
    air = load_atmosphere(source, **options | parse_settings(settings))
    fields = dict(air.summary)
    low_m, high_m = air.altitude_limits_m
    if at_m is None:
        steps = range(round(PROFILE_TOP_M / PROFILE_STEP_M) + 1)
        inside_m = [step * PROFILE_STEP_M for step in steps if low_m < step * PROFILE_STEP_M < high_m]
        altitudes_m = sorted(filter(math.isfinite, [low_m, *inside_m, high_m]))
        profile = {"altitude_m": altitudes_m, "density_kg_m3": air.density_kg_m3(altitudes_m).tolist()}
    else:
        profile = {}
        fields |= {"altitude_m": at_m, "density_kg_m3": float(air.density_kg_m3(at_m))}
        fields["extrapolated"] = not low_m <= at_m <= high_m
    if as_json:
        print_json(fields | profile)
        return
    for shown in ("notes", "unused_columns"):  # already, on standard error
        fields.pop(shown, None)
    print_fields(fields, units, "Atmosphere")
    if profile:
        print_columns(profile, units, "Profile")
