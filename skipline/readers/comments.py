"""The text around a table. A phrase counts only if it is understood to its last word."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from skipline.readers.headings import Quantity, Scale
from skipline.readers.legends import legend_entry
from skipline.readers.lines import Line
from skipline.readers.spellings import FACTOR, spelled_unit, squeezed, with_units_joined, without_multiples
from skipline.readers.table import Table
from skipline.units import DENSITY

_CLAUSE_END = re.compile(r"([;|]|,(?!\d{3})|\.\s|\sand\s)")
_MOST_CLAUSES = 3  # in one phrase, as in "RHO: density, kg/m^3, mean"
_FILLERS = "is|are|the|all|given|expressed|note|columns?"
_UNITS_KEY = re.compile(r"(?i)\W*units?\b(?: are)?\W*")
_KEYED = re.compile(r"\W*\w+(?:[ _]units?)?\s*[:=]")
# In "height = 100 km" or "altitude (1000 km)" the number is a value, and no multiplier of the unit.
_VALUE = re.compile(r"(?i)[:=]\s*[\d.,e]+\s*[a-z]|(?<![\d^*.,])(?:100?\s*[a-z]|\d+\s*k)")


class Statement(NamedTuple):
    scale: Scale
    phrase: str
    is_keyed: bool  # as in "density: g/cm3"


def statements(table: Table, quantity: Quantity, column: int) -> Iterator[Statement]:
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
            if unknown or is_value or goes_on or not any(scale):
                continue
            if is_named or not (needs_name or scale.sense):
                is_keyed = _KEYED.match(remark) and not remark.strip().lower().startswith("note")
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
