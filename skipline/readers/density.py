"""Density tables, as people have them."""

import math
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from guidance.arrays import Floats
from guidance.errors import InputError
from guidance.model.standard_atmospheres import geometric_altitude_m, us1976_density_kg_m3
from skipline.readers.headings import Quantity, list_columns, squeezed
from skipline.readers.layout import read_table
from skipline.readers.table import Table
from skipline.units import DENSITY, LENGTH
from skipline.wording import quote

SCALE_HEIGHTS_M = (500.0, 500e3)  # outside these, no planet's air: a unit or a column is wrong
LARGEST_RISE = 2.0  # from one row to the next higher; more is a slip of the exponent or a cut-off line

_ALTITUDE = Quantity(
    "altitude",
    LENGTH,
    "altitude|alt|height|heit|hgt|ht|elevation|hohe|altitud|altura|h|z",
    "geometric|geom|geopotential|geopot|geop|geodetic|amsl|asl|msl|abovesealevel",
)
_DENSITY = Quantity(
    "density",
    DENSITY,
    "density|dens|den|rho|\u03c1|dichte|densite|densidad",
    "mean|average|avg|nominal|nom|air|mass|total|atmospheric|atm",
)


@dataclass(frozen=True)
class DensityTable:
    """Rising heights with their densities, and how they were read."""

    height_m: Floats
    density_kg_m3: Floats
    geopotential: bool
    reading: dict[str, str]  # altitude_column, altitude_unit, density_column, density_unit
    notes: list[str]  # all that was inferred or skipped


def read_density_table(
    path: Path,
    *,
    altitude_column: str | None = None,
    density_column: str | None = None,
    altitude_unit: str | None = None,
    density_unit: str | None = None,
    geopotential: bool | None = None,
) -> DensityTable:
    """Columns are names, or numbers from 1. Options given here overrule what the file says."""
    table = read_table(path, lambda heading: _ALTITUDE.is_named_by(heading) or _DENSITY.is_named_by(heading))
    notes = list(table.notes)
    columns = _choose_columns(table, altitude_column, density_column, notes)
    units = [
        _unit(table, quantity, column, given, notes)
        for quantity, column, given in zip(
            (_ALTITUDE, _DENSITY), columns, (altitude_unit, density_unit), strict=True
        )
    ]
    order = _rising_order(table, *columns)
    height_unit, mass_unit = _complete_units(table, columns, units[0], units[1], notes)
    height_m = table.numbers(columns[0], LENGTH.multiple(height_unit))[order]
    density_kg_m3 = table.numbers(columns[1], DENSITY.multiple(mass_unit))[order]
    _check_scale_height(table, height_m, density_kg_m3)
    if geopotential is None:
        geopotential = _is_geopotential(table, columns[0], height_m, density_kg_m3, notes)
    names = [table.headings[column] or str(column + 1) for column in columns]
    reading = {"altitude_column": names[0], "altitude_unit": height_unit}
    reading |= {"density_column": names[1], "density_unit": mass_unit}
    return DensityTable(height_m, density_kg_m3, geopotential, reading, notes)


def _how_to_set(*keys: str) -> str:
    options = " ".join(f"--{key.replace('_', '-')}" for key in keys)
    return f"set {' and '.join(keys)} in the scenario's atmosphere ({options} for skipline atmosphere)"


def _choose_columns(
    table: Table, altitude: str | None, density: str | None, notes: list[str]
) -> tuple[int, int]:
    if table.headings == ["", ""] and altitude is None and density is None:
        notes.append("the columns have no names; taking altitude, then density")
        return 0, 1
    columns = _column(table, _ALTITUDE, altitude), _column(table, _DENSITY, density)
    if columns[0] == columns[1]:
        raise InputError(f"{table.path}: {table.title(columns[0])} cannot be both altitude and density")
    return columns


def _column(table: Table, quantity: Quantity, given: str | None) -> int:
    key = f"{quantity.label}_column"
    if given is not None:
        if given.isdecimal() and 1 <= int(given) <= len(table.headings):
            return int(given) - 1
        for spell in (str, squeezed, lambda heading: squeezed(heading.partition("(")[0].partition("[")[0])):
            matches = [
                column for column, heading in enumerate(table.headings) if spell(heading) == spell(given)
            ]
            if len(matches) == 1:
                return matches[0]
        raise InputError(
            f"{table.path}: {key} = {quote(given)} does not pick one column; {list_columns(table)}"
        )
    matches = quantity.columns(table)
    matches = [column for column in matches if "geop" not in squeezed(table.headings[column])] or matches
    if len(matches) == 1:
        return matches[0]
    if matches:
        problem = f"{' and '.join(map(table.title, matches))} could each be the {quantity.label}"
    else:
        problem = f"no {quantity.label} column found ({list_columns(table)})"
    raise InputError(f"{table.path}: {problem}; {_how_to_set(key)} to a name or number")


def _unit(table: Table, quantity: Quantity, column: int, given: str | None, notes: list[str]) -> str | None:
    key = f"{quantity.label}_unit"
    if given is None:
        return quantity.stated_unit(table, column, _how_to_set(key))
    given = quantity.spelled_unit(given) or given
    try:
        factor = quantity.kind.multiple(given)
    except InputError:
        example = "km, m or ft" if quantity is _ALTITUDE else "kg/m^3, g/cm^3 or slug/ft^3"
        raise InputError(
            f"{key} = {quote(given)} is not a unit of {quantity.kind.name}; try {example}"
        ) from None
    try:
        stated = quantity.stated_unit(table, column, "")
    except InputError:
        return given
    if stated and quantity.kind.factor(stated) != factor:
        notes.append(f"reading {table.title(column)} in {given} as asked, though the file says {stated}")
    return given


def _rising_order(table: Table, height_column: int, density_column: int) -> list[int]:
    """The rows from the lowest up, each height once."""
    heights, densities = table.numbers(height_column), table.numbers(density_column)
    if densities.min() <= 0:
        raise table.fault(int(np.argmax(densities <= 0)), density_column, "is not positive; remove the row")
    order: list[int] = []
    for row in np.argsort(heights, kind="stable").tolist():
        if order and heights[row] == heights[order[-1]]:
            if densities[row] == densities[order[-1]]:
                continue
            reason = f"repeats line {table.rows[order[-1]].line} with another density; keep one profile"
            raise table.fault(row, height_column, reason)
        if order and densities[row] > LARGEST_RISE * densities[order[-1]]:
            reason = f"is far denser than the air below it (line {table.rows[order[-1]].line}); check both"
            raise table.fault(row, density_column, reason)
        order.append(row)
    if len(order) < 2:
        raise InputError(f"{table.path} has only one altitude; a table needs at least two")
    return order


def _complete_units(
    table: Table, columns: tuple[int, int], height_unit: str | None, mass_unit: str | None, notes: list[str]
) -> tuple[str, str]:
    """Unstated units, if just one choice makes the table Earth's air and no other comes near."""
    if height_unit and mass_unit:
        return height_unit, mass_unit
    heights, densities = table.numbers(columns[0]), table.numbers(columns[1])
    height_units = [height_unit] if height_unit else ["km", "m", "ft", "kft"]
    mass_units = [mass_unit] if mass_unit else ["kg/m^3", "g/cm^3", "slug/ft^3"]
    (best, units), (second, _), *_ = sorted(
        (_misfit(heights * LENGTH.multiple(pair[0]), densities * DENSITY.multiple(pair[1])), pair)
        for pair in product(height_units, mass_units)
    )
    unstated = [index for index, unit in enumerate((height_unit, mass_unit)) if not unit]
    titles = " and ".join(table.title(columns[index]) for index in unstated)
    if best > math.log(1.5) or second < math.log(3):
        keys = [("altitude_unit", "density_unit")[index] for index in unstated]
        raise InputError(
            f'{table.path}: no unit is given for {titles}; write headings such as "altitude (km)" and '
            f'"density (kg/m^3)", or {_how_to_set(*keys)}'
        )
    inferred = " and ".join(units[index] for index in unstated)
    notes.append(f"no unit is given for {titles}; inferred {inferred}, the only choice that fits Earth's air")
    return units


def _misfit(altitude_m: Floats, density_kg_m3: Floats) -> float:
    """The median of |ln(density / standard density)| below 100 km; infinite if too little lies there."""
    low = (altitude_m >= 0) & (altitude_m <= 100e3)
    if not low.any() or np.ptp(altitude_m[low]) < 20e3:
        return math.inf
    return float(np.median(np.abs(np.log(density_kg_m3[low] / us1976_density_kg_m3(altitude_m[low])))))


def _check_scale_height(table: Table, height_m: Floats, density_kg_m3: Floats) -> None:
    fall = math.log(density_kg_m3[0]) - math.log(density_kg_m3[-1])
    if fall <= 0:
        raise InputError(f"{table.path}: the density does not fall with altitude; check the columns")
    scale_height_m = (height_m[-1] - height_m[0]) / fall
    if not SCALE_HEIGHTS_M[0] <= scale_height_m <= SCALE_HEIGHTS_M[1]:
        raise InputError(
            f"{table.path}: as read, density falls by a factor e every {scale_height_m:,.0f} m, "
            f"like no planet's air; check the columns, or {_how_to_set('altitude_unit')}"
        )


def _is_geopotential(
    table: Table, column: int, height_m: Floats, density_kg_m3: Floats, notes: list[str]
) -> bool:
    """Only a heading decides it; other signs get a note."""
    if "geop" in squeezed(table.headings[column]):
        notes.append(f"converting {table.title(column)} from geopotential to geometric altitude")
        return True
    if _misfit(geometric_altitude_m(height_m), density_kg_m3) < min(
        1e-3, 0.1 * _misfit(height_m, density_kg_m3)
    ):
        sign = "the densities are those of US Standard 1976 at geopotential heights"
    elif any("geopotential" in remark.lower() for remark in table.remarks):
        sign = "the file mentions geopotential heights"
    else:
        return False
    notes.append(f"heights are read as geometric, but {sign}; to convert, {_how_to_set('geopotential')}")
    return False
