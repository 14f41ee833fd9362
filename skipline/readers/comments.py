"""The text around a table. A phrase counts only if it is understood to its last word."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from guidance.runtime.wording import quote
from skipline.readers.headings import Quantity, Scale
from skipline.readers.legends import legend_entry
from skipline.readers.lines import Line
from skipline.readers.spellings import (
    DIRECTION,
    FACTOR,
    spelled_unit,
    squeezed,
    with_units_joined,
    without_multiples,
)
from skipline.readers.table import Table
from skipline.readers.units import DENSITY

_CLAUSE_END = re.compile(r"([;|]|,(?!\d{3})|\.\s|\sand\s)")
_MOST_CLAUSES = 3  # in one phrase, as in "RHO: density, kg/m^3, mean"
_FILLERS = "is|are|the|all|given|expressed|note|columns?"
_UNITS_KEY = re.compile(r"(?i)\W*units?\b(?: are)?\W*")
_KEYED = re.compile(r"(?i)\W*(?!note)\w+(?:[ _]units?)?\s*[:=]")
_CONVENTION = re.compile(r"(?i)pos|neg|\+|clockwise|cw")  # "bank left" may only tell what happens
_MOST_QUOTED = 5
# In "height = 100 km" or "altitude (1000 km)" the number is a value, and no multiplier of the unit.
_VALUE = re.compile(r"(?i)[:=]\s*[\d.,e]+\s*[a-z]|(?<![\d^*.,])(?:100?\s*[a-z]|\d+\s*k)")


class Statement(NamedTuple):
    scale: Scale
    phrase: str
    is_keyed: bool  # as in "density: g/cm3"


class Comments:
    """It remembers what was used, so that whatever else may matter can be quoted."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._unheeded = {remark: remark for remark in table.remarks}  # each less the phrases that were used
        self._of_other_units: set[str] = set()
        self._turning: list[str] = []

    def completed(self, scale: Scale, quantity: Quantity, column: int) -> Scale:
        """With what they add to the column's own. The error is the end of a sentence about the column."""
        lacks_unit = scale.unit is None and bool(quantity.kind.unit)
        for said, phrase, is_keyed in _statements(self._table, quantity, column):
            if said.unit and (is_keyed or lacks_unit):
                scale = quantity.with_unit(scale, said.unit, phrase)
            if said.logarithm and self._may_be_logarithm(scale, column, lacks_unit=lacks_unit):
                scale = scale._replace(logarithm=said.logarithm)
            if said.sense and not scale.sense:
                scale = scale._replace(sense=said.sense)
                self._turning += [] if said.sense.is_own else [phrase]
            has_other_unit = said.unit and not quantity.is_same_unit(said.unit, scale.unit or "")
            agrees = said.logarithm in (None, scale.logarithm) and said.sense in (None, scale.sense)
            if agrees and not has_other_unit:
                self.heed(phrase)
        for unit, remark in mentioned_units(self._table, quantity).items() if scale.unit else ():
            if unit not in str(scale.unit).split() and self._unheeded[remark] == remark:
                self._of_other_units.add(remark)
        return scale

    def heed(self, phrase: str) -> None:
        self._unheeded = {remark: rest.replace(phrase, " ") for remark, rest in self._unheeded.items()}

    def doubts(self, *, has_directions: bool) -> list[str]:
        patterns = (FACTOR, DIRECTION) if has_directions else (FACTOR,)
        unapplied = [
            f"it says {quote(remark)}, which may change what its numbers mean, and is not applied"
            for remark, rest in self._unheeded.items()
            if remark in self._of_other_units or any(pattern.search(rest) for pattern in patterns)
        ]
        if len(unapplied) > _MOST_QUOTED:
            unapplied[_MOST_QUOTED:] = [f"it has {len(unapplied) - _MOST_QUOTED} more such comments"]
        return [*(f"it says {quote(phrase)}, which is applied" for phrase in self._turning), *unapplied]

    def _may_be_logarithm(self, scale: Scale, column: int, *, lacks_unit: bool) -> bool:
        """Air thinner than its unit has a negative logarithm, which no other reading allows."""
        if scale.logarithm:
            return scale.logarithm == "log"
        return lacks_unit or self._table.numbers(column).min() < 0


def _statements(table: Table, quantity: Quantity, column: int) -> Iterator[Statement]:
    """What the comments say of a column, as in "density in g/cm3" or "units: km, kg/m3"."""
    own = squeezed(re.split(r"[([,]", table.headings[column])[0])
    names = f"{quantity.symbols}|{re.escape(own) or '(?!)'}"
    others = {_first_word(heading) for heading in table.headings} - {_first_word(own)}
    for remark in table.remarks:
        number, text = legend_entry(Line(0, remark, is_comment=True)) or (None, remark)
        if number not in (None, column + 1):
            continue
        for phrase, following, needs_name in _phrases(text):
            singular = re.sub(rf"(?i)\b({quantity.names})s\b", r"\1", phrase.replace("ities", "ity"))
            scale, is_named, unknown = quantity.meaning_of(singular, f"{_FILLERS}|{names}")
            is_named |= number is not None or re.fullmatch(names, _first_word(phrase)) is not None
            is_value = quantity.kind is not DENSITY and _VALUE.search(phrase)
            goes_on = FACTOR.search(without_multiples(following)) and _first_word(following) not in others
            is_story = scale.sense and not (scale.unit or _CONVENTION.search(phrase))
            if unknown or is_value or goes_on or is_story or not any(scale):
                continue
            if is_named or not (needs_name or scale.sense):
                is_keyed = _KEYED.match(text if _UNITS_KEY.match(text) else phrase)
                yield Statement(scale, phrase, bool(is_keyed))


def mentioned_units(table: Table, quantity: Quantity) -> dict[str, str]:
    """Units of its kind on the lines that name a quantity, each with such a line. They prove nothing."""
    units: dict[str, str] = {}
    for remark in table.remarks:
        # A unit after a number belongs to that number, as in "from 0 to 400000 ft".
        text = re.sub(r"(?<![\w^*-])-?\d[\d.,]*\s*[^\W\d]\S*", "", with_units_joined(remark))
        words = re.split(r"[\s,;:=()[\]]+", text.replace("ities", "ity"))
        if any(
            re.fullmatch(f"(?:{quantity.names}|{quantity.symbols}|unit)s?", squeezed(word)) for word in words
        ):
            units |= {unit: remark for word in words if (unit := spelled_unit(quantity.kind, word))}
    return units


def _phrases(text: str) -> Iterator[tuple[str, str, bool]]:
    """Each run of clauses, the clause after it, and whether it must name its column to be about it."""
    key = _UNITS_KEY.match(text)
    pieces = _CLAUSE_END.split(text[key.end() :] if key else text)
    for start in range(0, len(pieces), 2):
        for end in range(start + 1, min(start + 2 * _MOST_CLAUSES, len(pieces) + 1), 2):
            yield (
                "".join(pieces[start:end]).strip(),
                "".join(pieces[end + 1 : end + 2]),
                start > 0 and not key,
            )
    if key:  # a row of units, in which a number belongs to the unit after it
        words = re.findall(r"(?:[\d(x*]\S*\s+)?\S+(?:\s+[x*\u00d7].*)?", with_units_joined(text[key.end() :]))
        yield from (
            (word, following, False)
            for word, following in pairwise([*words, ""])
            if not re.fullmatch(r"[\d.,]+", following)
        )


def _first_word(text: str) -> str:
    return squeezed(next(iter(re.findall(r"[^\W_]+", text)), ""))
