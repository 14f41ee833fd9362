"""Gives a table's columns their meanings, and says what was read and what was not."""

import logging
import math
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from guidance.arrays import Floats
from guidance.runtime.errors import InputError
from skipline.compass import has_point, is_navigators
from skipline.readers.columns import side_column, unit_column
from skipline.readers.comments import mentioned_units, statements
from skipline.readers.headings import Quantity, Scale
from skipline.readers.layout import read_table
from skipline.readers.spellings import DIRECTION, FACTOR, spelled_unit
from skipline.units import ANGLE
from skipline.wording import quote

_BASES = {"log10": 10.0, "ln": math.e}
_COMMENTS_QUOTED = 5

logger = logging.getLogger("skipline")


class Reading:
    """An error from a private method is the end of a sentence about the column."""

    def __init__(self, path: Path, is_known_heading: Callable[[str], bool]) -> None:
        self.table = read_table(path, is_known_heading)
        self.doubts = list(self.table.notes)  # these become warnings
        self.taken: dict[int, str] = {}  # what each column that is used was read as
        self._unheeded = {remark: remark for remark in self.table.remarks}  # less its phrases that are used
        self._contrary: set[str] = set()  # remarks that say otherwise than was read
        self._has_directions = False

    def scale(
        self, quantity: Quantity, column: int, fix: str, given: str | None = None, *, is_picked: bool = False
    ) -> Scale:
        """`given` is the user's unit, which overrules the file's. `fix` says how to give one."""
        title = self.table.title(column)
        try:
            scale = self._stated(quantity, column, is_picked=is_picked)
        except InputError as error:
            if given is None:
                raise InputError(f"{self.table.path}: {title} {error}; {fix}") from None
            self.doubts.append(f"reading {title} in {given} as asked, though it {error}")
            scale = quantity.meaning_of(self.table.headings[column]).scale._replace(unit=None)
        if written := self.table.cell_unit(column) if not self._is_navigators(quantity, column) else "deg":
            in_cells = spelled_unit(quantity.kind, written)
            if given is None and (in_cells is None or scale.unit not in (None, in_cells)):
                expected = scale.unit or f"a unit of {quantity.kind.name}"
                raise self.table.fault(0, column, f"is not in {expected}; correct the unit")
            scale = scale._replace(unit=in_cells)
        if given and scale.unit and not _is_same(quantity, given, scale.unit):
            self.doubts.append(f"reading {title} in {given} as asked, though the file says {scale.unit}")
        if scale.logarithm not in (None, *_BASES):
            reason = "is a logarithm of unknown base; write log10 or ln in its heading"
            raise InputError(f"{self.table.path}: {title} {reason}")
        return scale._replace(unit=given or scale.unit)

    def values(self, quantity: Quantity, column: int, scale: Scale) -> Floats:
        """In SI and degrees, and counted in Skipline's own way."""
        table, sense = self.table, scale.sense
        if self._is_navigators(quantity, column):
            values = table.navigators_deg(column, quantity.points)
            sense = None if any(map(has_point, table.cells(column))) else sense
        else:
            values = self.numbers(column, scale, quantity.kind.multiple(scale.unit or ""))
        if sides := side_column(table, quantity, column, values):
            self.taken[sides.column] = f"the side of the {quantity.label}"
            values, sense = values * sides.signs, None
        if sense and not sense.is_own:
            values = sense.zero_deg + sense.sign * values
            self.doubts.append(f"{table.title(column)} is converted from {sense.words}")
        counted = sense or next(iter(quantity.senses), None)
        of = f"{scale.logarithm} of " if scale.logarithm else ""
        details = [f"{of}the {quantity.label}", scale.unit and f"in {scale.unit}", counted and counted.words]
        self.taken[column] = " ".join(filter(None, details))
        self._has_directions |= counted is not None
        return values

    def plain_values(self, quantity: Quantity, column: int, scale: Scale, fix: str) -> Floats:
        """For a quantity whose unit must be stated, and that is never given as a logarithm."""
        title = self.table.title(column)
        if scale.logarithm:
            raise InputError(
                f"{self.table.path}: {title} seems to be a logarithm; give the {quantity.label} itself"
            )
        if scale.unit is None and quantity.kind.unit:
            raise InputError(f"{self.table.path}: no unit is given for {title}; {fix}")
        return self.values(quantity, column, scale)

    def numbers(self, column: int, scale: Scale, factor: float = 1.0) -> Floats:
        """The column's own, times `factor`, with any logarithm undone."""
        if scale.logarithm is None:
            return self.table.numbers(column, factor)
        with np.errstate(over="ignore"):
            values = factor * _BASES[scale.logarithm] ** self.table.numbers(column)
        if not np.isfinite(values).all():
            raise self.table.fault(
                int(np.argmin(np.isfinite(values))), column, "is too large for a logarithm"
            )
        return values

    def heed(self, phrase: str) -> None:
        self._unheeded = {remark: rest.replace(phrase, " ") for remark, rest in self._unheeded.items()}

    def unused(self) -> list[str]:
        table = self.table
        columns = (column for column in range(len(table.headings)) if column not in self.taken)
        return [table.headings[column] or str(column + 1) for column in columns if any(table.cells(column))]

    def report(self, *, unused_matter: bool = False) -> None:
        """Unused columns matter in a file whose every column one would expect to be flown."""
        name, unused = self.table.path.name, ", ".join(map(quote, self.unused()))
        quoted = [
            remark
            for remark, rest in self._unheeded.items()
            if remark in self._contrary
            or FACTOR.search(rest)
            or (self._has_directions and DIRECTION.search(rest))
        ]
        self.doubts += [
            f"it says {quote(remark)}, which may change what its numbers mean, and is not applied"
            for remark in quoted[:_COMMENTS_QUOTED]
        ]
        if len(quoted) > _COMMENTS_QUOTED:
            self.doubts.append(f"it has {len(quoted) - _COMMENTS_QUOTED} more such comments")
        columns = [
            f"{self.table.title(column)} as {meaning}" for column, meaning in sorted(self.taken.items())
        ]
        logger.info("%s: reading %s", name, "; ".join(columns))
        if unused:
            logger.log(
                logging.WARNING if unused_matter else logging.INFO, "%s: unused columns: %s", name, unused
            )
        for doubt in self.doubts:
            logger.warning("%s: %s", name, doubt)

    def _is_navigators(self, quantity: Quantity, column: int) -> bool:
        return quantity.kind is ANGLE and any(map(is_navigators, self.table.cells(column)))

    def _stated(self, quantity: Quantity, column: int, *, is_picked: bool) -> Scale:
        scale = self._in_heading(quantity, column, is_picked=is_picked)
        if beside := unit_column(self.table, quantity, column):
            self.taken[beside.column] = f"the unit of the {quantity.label}"
            scale = self._with_unit(quantity, scale, beside.unit, beside.unit)
        is_settled = bool(scale.unit or not quantity.kind.unit or self._has_units_in_cells(quantity, column))
        for said, phrase, is_keyed in statements(self.table, quantity, column):
            if said.unit and (is_keyed or not is_settled):
                scale = self._with_unit(quantity, scale, said.unit, phrase)
            # Air thinner than its unit has a negative logarithm, which no other reading allows.
            if said.logarithm and (
                scale.logarithm == "log"
                or (scale.logarithm is None and (not is_settled or self.table.numbers(column).min() < 0))
            ):
                scale = scale._replace(logarithm=said.logarithm)
            scale = scale._replace(sense=scale.sense or said.sense)
            has_same_unit = not (said.unit and scale.unit) or _is_same(quantity, said.unit, scale.unit)
            if (
                has_same_unit
                and said.logarithm in (None, scale.logarithm)
                and said.sense in (None, scale.sense)
            ):
                self.heed(phrase)
                if said.sense and not said.sense.is_own:
                    self.doubts.append(f"it says {quote(phrase)}, which is applied")
        mentioned = mentioned_units(self.table, quantity).items() if scale.unit else ()
        self._contrary |= {
            remark
            for unit, remark in mentioned
            if unit not in str(scale.unit).split() and self._unheeded[remark] == remark
        }
        return scale

    def _in_heading(self, quantity: Quantity, column: int, *, is_picked: bool) -> Scale:
        """To pick a column vouches for words that are not known, unless they may scale it or turn it."""
        heading = self.table.headings[column]
        scale, _, unknown = quantity.meaning_of(heading)
        for part in unknown:
            is_name = heading.lstrip().startswith(part) and part != heading.strip()
            spaced = re.sub(r"_|(?<=[a-z])(?=[A-Z]|x?10)", " ", part)
            if FACTOR.search(spaced) or re.search(r"%|(?<!\d)10{2,}", spaced):
                raise InputError(f"seems to be scaled, or a ratio: its heading has {quote(part)}")
            may_turn = quantity.senses and DIRECTION.search(spaced)
            may_be_unit = (
                scale.unit is None and quantity.kind.unit and not is_name and part != heading.strip()
            )
            if may_turn or may_be_unit or not is_picked:
                what = f"a unit of {quantity.kind.name}" if may_be_unit else "understood"
                raise InputError(f"has {quote(part)}, which is not {what}")
            if not heading.lstrip().startswith(part):
                self.doubts.append(f"reading {self.table.title(column)} as asked, passing over {quote(part)}")
        return scale

    def _has_units_in_cells(self, quantity: Quantity, column: int) -> bool:
        return self._is_navigators(quantity, column) or bool(self.table.cell_unit(column))

    @staticmethod
    def _with_unit(quantity: Quantity, scale: Scale, unit: str, phrase: str) -> Scale:
        if scale.unit and not _is_same(quantity, unit, scale.unit):
            raise InputError(f"is in {scale.unit}, but the file also says {quote(phrase)}")
        return scale._replace(unit=scale.unit or unit)


def _is_same(quantity: Quantity, unit: str, other: str) -> bool:
    return math.isclose(quantity.kind.multiple(unit), quantity.kind.multiple(other))
