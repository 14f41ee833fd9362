"""What a column's heading says: which quantity it holds, and in which unit."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from guidance.errors import InputError
from skipline.readers.table import Table
from skipline.units import ANGLE, DENSITY, LENGTH, SPEED, Kind
from skipline.wording import quote

_BRACKETS = re.compile(r"[([{]([^])}]*)[])}]")
_MULTIPLIER = re.compile(r"(?i)(?<![a-z\d^*/-])(?!0)\d|\b0\.|[x*]\s*10|\b(?:log|ln|thousand)")

# Units as headings spell them, once everything but letters and digits is squeezed out.
_SPELLINGS: Mapping[Kind, Mapping[str, str]] = {
    LENGTH: {
        "km": "km|kilomet(?:er|re)s?",
        "kft": "kft",
        "ft": "ft|feet",
        "nmi": "nmi",
        "mi": "mi|miles",
        "m": "m|met(?:er|re)s?",
    },
    DENSITY: {
        "kg/m^3": "kg(?:per)?m3",
        "kg/km^3": "kg(?:per)?km3",
        "g/cm^3": "gm?(?:per)?(?:cm3|cc)",
        "g/m^3": "g(?:per)?m3",
        "slug/ft^3": "sl(?:ugs?)?(?:per)?(?:ft3|cuft)",
        "lb/ft^3": "lbm?(?:per)?ft3",
    },
    SPEED: {
        "km/s": "km(?:p|per)?s(?:ec|1)?",
        "ft/s": "ft(?:p|per)?s(?:ec|1)?|fps",
        "m/s": "m(?:p|per)?s(?:ec|1)?",
    },
    ANGLE: {"deg": "deg(?:rees?|s)?", "rad": "rad(?:ians?)?"},
}


def squeezed(text: str) -> str:
    """Lower-case letters and digits only, without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.replace("\u00b0", "deg")).lower()))


@dataclass(frozen=True)
class Quantity:
    """A column that a reader looks for. `names` and `qualifiers` are patterns for squeezed text."""

    label: str
    kind: Kind
    names: str
    qualifiers: str

    def is_named_by(self, heading: str) -> bool:
        return self._match(heading) is not None

    def columns(self, table: Table) -> list[int]:
        return [column for column, heading in enumerate(table.headings) if self.is_named_by(heading)]

    def spelled_unit(self, text: str) -> str | None:
        spellings = _SPELLINGS[self.kind].items()
        return next((unit for unit, pattern in spellings if re.fullmatch(pattern, squeezed(text))), None)

    def stated_unit(self, table: Table, column: int, fix: str) -> str | None:
        """The unit in the column's cells, its heading or a legend. `fix` says how else to state it."""
        unit, written = self._heading_unit(table, column, fix), table.cell_unit(column)
        if not written:
            return unit or self._legend_unit(table.remarks, table.headings[column])
        in_cells = self.spelled_unit(written)
        if in_cells is None or unit not in (None, in_cells):
            raise table.fault(
                0, column, f"is not in {unit or 'a unit of ' + self.kind.name}; correct the unit"
            )
        return in_cells

    def _heading_unit(self, table: Table, column: int, fix: str) -> str | None:
        heading = table.headings[column]
        if _MULTIPLIER.search(heading):
            raise InputError(f"{table.path}: {table.title(column)} seems to be scaled; {fix}")
        asides = [aside for aside in _BRACKETS.findall(heading) if not self._is_qualifier(aside)]
        for text in [*asides, *self._endings(heading)]:
            if unit := self.spelled_unit(re.sub(r"^in\s", "", text)):
                return unit
        for aside in asides:
            try:
                self.kind.factor(aside)
            except InputError:
                problem = f"{quote(aside)} in {table.title(column)} is not a unit of {self.kind.name}"
                raise InputError(f"{table.path}: {problem}; {fix}") from None
            return str(aside)
        return None

    def _match(self, heading: str) -> re.Match[str] | None:
        words, units = f"(?:{self.qualifiers})*", "|".join(_SPELLINGS[self.kind].values())
        pattern = f"{words}(?:{self.names}){words}(?:(?:in)?(?P<unit>{units}))?{words}"
        return re.fullmatch(pattern, squeezed(_BRACKETS.sub("", heading)))

    def _is_qualifier(self, text: str) -> bool:
        return re.fullmatch(f"(?:{self.qualifiers}|{self.names})*", squeezed(text)) is not None

    def _endings(self, heading: str) -> list[str]:
        """Where a unit outside brackets may stand: "Hgtkm", "Level, km", "level_km"."""
        if match := self._match(heading):
            return [match["unit"] or ""]
        return [heading[mark.end() :] for mark in re.finditer(r"^|[\s_,]", heading)]

    def _legend_unit(self, remarks: list[str], heading: str) -> str | None:
        """The one unit of this kind on lines about the column or about units: "Z: altitude in km"."""
        about = re.compile(f"{self.names}|{re.escape(squeezed(heading)) or 'units'}|units?|altitudes|heights")
        units = set()
        for remark in remarks:
            if not any(about.fullmatch(squeezed(word)) for word in re.split(r"[\W_]+", remark)):
                continue
            # A unit after a number belongs to that number, as in "from 0 to 400000 ft".
            remark = re.sub(r"(?<![\w^*-])-?\d[\d.,]*\s*[^\W\d]\S*", "", remark)
            remark = re.sub(r"\s*/\s*|\s+per\s+|\s(?=[a-z]+\^?-\d)", "/", remark.replace("cu ft", "ft3"))
            units |= {self.spelled_unit(word) for word in re.split(r"[\s,;:=()[\]]+", remark)}
        units.discard(None)
        return units.pop() if len(units) == 1 else None


def list_columns(table: Table) -> str:
    """For an error message."""
    if not any(table.headings):
        return f"its {len(table.headings)} columns have no names"
    return f"its columns are {', '.join(map(quote, table.headings[:12]))}" + ", ..." * (
        len(table.headings) > 12
    )
