"""Which rows of a density table count, and what its rounded top says of the air above."""

import math
import re

import numpy as np

from guidance.arrays import Floats
from guidance.runtime.errors import InputError
from guidance.runtime.wording import quote
from skipline.readers.table import Table

LARGEST_RISE = 2.0  # from one row to the next higher; more is a slip of the exponent or a cut-off line
WAVY_KG_M3, LARGEST_WAVY_RISE = 1e-7, 8.0  # in air this thin, Mars-GRAM's waves make rises of 4
FEW_DIGITS = 100  # a density below this many of its last decimal place has two digits or one
SLOPE_TOLERANCE = 0.1  # the share of the top's slope that rounding may account for


def profile_rows(table: Table, columns: tuple[int, int], chosen: int | None, doubts: list[str]) -> list[int]:
    """Monte Carlo output gives one profile after another, each from the same first altitude."""
    heights, densities = (table.numbers(column) for column in columns)
    starts = np.flatnonzero(heights == heights[0])
    is_whole = np.diff(starts, append=len(heights)).min() > 1
    profiles = np.split(np.arange(len(heights)), starts[1:] if is_whole else [])
    numbers = f"profile to a number from 1 to {len(profiles)}"
    if chosen is not None:
        if not 1 <= chosen <= len(profiles):
            raise InputError(f"{table.path} has no profile {chosen}; set {numbers}")
        return list(profiles[chosen - 1])
    if len(profiles) > 1 and len(set(zip(heights, densities, strict=True))) > len(set(heights)):
        raise InputError(
            f"{table.path} holds {len(profiles)} profiles of {table.title(columns[1])}; set {numbers}"
        )
    perturbed = [
        heading
        for column, heading in enumerate(table.headings)
        if re.search("(?i)pert|tot", heading) and re.search("(?i)den|rho", heading)
        if len(set(zip(heights, table.cells(column), strict=True))) > len(set(heights))
    ]
    if len(profiles) > 1:
        pick = quote(perturbed[0]) if perturbed else "their column"
        doubts.append(
            f"it holds {len(profiles)} profiles, and {table.title(columns[1])} is the mean that they share; "
            f"to fly a perturbed one, set density_column to {pick} and {numbers}"
        )
    return list(range(len(heights)))


def rising_order(
    table: Table,
    columns: tuple[int, int],
    rows: list[int],
    densities: Floats,
    resolution: float,
    notes: list[str],
) -> list[int]:
    """The rows from the lowest up, each height once. `resolution` is the densities' last decimal place."""
    height_column, density_column = columns
    heights = table.numbers(height_column)
    rows = sorted(rows, key=heights.__getitem__)
    nonzero = len(np.trim_zeros(densities[rows], "b"))
    if 1 < nonzero < len(rows) and 0 < densities[rows[nonzero - 1]] < FEW_DIGITS * resolution:
        notes.append(
            f"dropped the top {len(rows) - nonzero} of its rows, where the density is rounded to zero"
        )
        rows = rows[:nonzero]
    for row in sorted(rows):
        if densities[row] <= 0:
            raise table.fault(row, density_column, "is not positive; remove the row")
    order: list[int] = []
    for row in rows:
        if order and heights[row] == heights[order[-1]]:
            if densities[row] == densities[order[-1]]:
                continue
            reason = f"repeats line {table.rows[order[-1]].line} with another density; keep one profile"
            raise table.fault(row, height_column, reason)
        largest_rise = LARGEST_WAVY_RISE if densities[row] < WAVY_KG_M3 else LARGEST_RISE
        if order and densities[row] > largest_rise * densities[order[-1]]:
            reason = f"is far denser than the air below it (line {table.rows[order[-1]].line}); check both"
            raise table.fault(row, density_column, reason)
        order.append(row)
    if len(order) < 2:
        raise InputError(f"{table.path} has only one altitude; a table needs at least two")
    return order


def rounded_top_scale_height_m(
    height_m: Floats, density_kg_m3: Floats, resolution_kg_m3: float, notes: list[str]
) -> float | None:
    """Where rounding spoils the slope between the last rows, the scale height over a longer span."""
    if density_kg_m3[-1] >= FEW_DIGITS * resolution_kg_m3:
        return None
    rounding = resolution_kg_m3 / 2 / density_kg_m3
    fall = np.log(density_kg_m3[:-1] / density_kg_m3[-1])
    is_sound = rounding[:-1] + rounding[-1] <= SLOPE_TOLERANCE * fall
    if is_sound[-1] or len(height_m) < 3:
        return None
    base = int(np.flatnonzero(is_sound)[-1]) if is_sound.any() else 0
    scale_height_m = float(round((height_m[-1] - height_m[base]) / fall[base]))
    digits = "one digit" if math.log10(density_kg_m3[-1] / resolution_kg_m3) < 1 else "two digits"
    notes.append(
        f"the last densities are rounded to {digits}, so the scale height above the table, "
        f"{scale_height_m:,.0f} m, is taken from {height_m[base] / 1e3:g} to {height_m[-1] / 1e3:g} km"
    )
    return scale_height_m
