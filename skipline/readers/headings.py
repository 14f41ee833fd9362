"""What a column's heading says, to its last word: its quantity, its unit and the way it counts."""

import math
import re
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from guidance.runtime.errors import InputError
from guidance.runtime.wording import quote
from skipline.readers.senses import Sense, Senses, with_signs_in_words
from skipline.readers.spellings import DIRECTION, FACTOR, SPELLINGS, split_logarithm, split_multiple, squeezed
from skipline.readers.units import ANGLE, Kind

_BRACKETS = re.compile(r"[([{]([^])}]*)[])}]")
_ARITHMETIC = re.compile(r"[%|]|^\s*-[^\W\d]|(?<!\*)[*/\u00d7]\s*\d|(?<!\w)1\s*/")  # squeezing would hide it
_LONGEST = 120  # letters; any more is prose
# Beside a name they change nothing, though "ReferenceDensity" is another column than "Density".
_PROVENANCE = (
    "measured|counted|observed|model(?:l?ed)?|simulated|computed|calculated|estimated|reconstructed"
    "|predicted|nominal|true|actual|standard|reference|data|values?|si|units?|signed|decimal|0(?:to)?360"
    r"|180(?:to)?180|90(?:to)?90|us(?:sa)?(?:19)?76|(?:nrl)?msise?\d{0,2}|(?:earth|mars)?gram|mcd|wgs84"
    r"|(?:19|20)\d\d|mean|average|magnitude|ellipsoidal|(?:from)?localhorizon(?:tal)?"
)


class Scale(NamedTuple):
    """How a column's numbers give its quantity. None is what is not stated."""

    unit: str | None = None  # with any multiplier, as in "1e-3 kg/m^3"
    logarithm: str | None = None  # "log10", "ln", or "log" for an unknown base
    sense: Sense | None = None


class Meaning(NamedTuple):
    scale: Scale
    is_named: bool
    unknown: list[str]  # the parts of the text that are not understood


@dataclass(frozen=True, eq=False)
class Quantity:
    """A column that a reader looks for. The four texts are patterns for squeezed text."""

    label: str
    kind: Kind
    names: str
    symbols: str  # short names that other quantities have too, so that a full name goes first
    qualifiers: str  # words that change nothing
    frames: str = "(?!)"  # words that say what it is measured from; a heading without one goes first
    senses: Senses = field(default_factory=dict)
    points: str = ""  # of the compass, that its values may have

    def is_named_by(self, heading: str) -> bool:
        return self._is_named(heading, f"{self.names}|{self.symbols}", self.frames)

    def is_named_in_full_by(self, heading: str) -> bool:
        return self._is_named(heading, self.names, self.frames)

    def has_frame(self, heading: str) -> bool:
        return not self._is_named(heading, f"{self.names}|{self.symbols}", "(?!)")

    def scale_in(self, heading: str, *, is_picked: bool) -> tuple[Scale, list[str]]:
        """With the asides that are passed over. The error is the end of a sentence about the column.

        To pick a column vouches for its name and for other unknown words, unless they may scale or turn it.
        """
        scale, _, unknown = self.meaning_of(heading)
        asides = [part for part in unknown if not heading.lstrip().startswith(part)]
        for part in unknown:
            words = re.sub(r"_|(?<=[a-z])(?=[A-Z]|x?10)", " ", part)
            if FACTOR.search(words) or re.search(r"%|(?<!\d)10{2,}", words):
                raise InputError(f"seems to be scaled, or a ratio: its heading has {quote(part)}")
            if part in asides and self.kind.unit and scale.unit is None:
                raise InputError(f"has {quote(part)}, which is not a unit of {self.kind.name}")
            may_turn = self.senses and DIRECTION.search(words)
            if may_turn or not is_picked:
                raise InputError(f"has {quote(part)}, which is not understood")
        return scale, asides

    def with_unit(self, scale: Scale, unit: str, said: str) -> Scale:
        """The error, if it has another, is the end of a sentence about the column."""
        if scale.unit and not self.is_same_unit(unit, scale.unit):
            raise InputError(f"is in {scale.unit}, but the file also says {quote(said)}")
        return scale._replace(unit=scale.unit or unit)

    def is_same_unit(self, unit: str, other: str) -> bool:
        return math.isclose(self.kind.multiple(unit), self.kind.multiple(other))

    def meaning_of(self, text: str, more_words: str = "(?!)") -> Meaning:
        text, logarithm, multiple = self._plain(text)
        found: list[object] = []
        unknown = []
        for part in _BRACKETS.findall(text):
            words = self._aside(part, more_words)
            found += words or []
            unknown += [part.strip()] * (words is None)
        outside = _BRACKETS.sub(" ", text).strip()
        # Of a name that is not known, as in "level_km", the end may still be.
        for start in (mark.end() for mark in re.finditer(r"^|[\s_,]+|$", outside)):
            if (words := _words(self, outside[start:], f"{self.symbols}|{more_words}")) is not None:
                found += words
                unknown += [outside[:start].strip(" _,")] * (start > 0)
                break
        units = list(dict.fromkeys(word for word in found if isinstance(word, str)))
        senses = list(dict.fromkeys(word for word in found if isinstance(word, Sense)))
        if len(units) > 1 or len(senses) > 1:
            return Meaning(Scale(None, logarithm), False, [text])
        unit = f"{multiple}{units[0]}" if units else None
        return Meaning(Scale(unit, logarithm, senses[0] if senses else None), self in found, unknown)

    def _aside(self, text: str, more_words: str) -> list[object] | None:
        if re.fullmatch(rf"\d|{self.symbols}", squeezed(text)) and not _words(self, text, more_words):
            return []  # the column's symbol, or a footnote's mark
        if (words := _words(self, text, more_words)) is not None:
            return words
        if not self.kind.unit:
            return None
        try:
            self.kind.factor(text)
        except InputError:
            return None
        return [text.strip()]

    def _plain(self, text: str) -> tuple[str, str | None, str]:
        """The text in words that survive squeezing; its logarithm; and its multiplier, as in "1e3 "."""
        text, logarithm = split_logarithm(re.sub(r"\s*\^\s*(?:\{([-+]?\d+)}|([-+]?\d))", r"^\1\2", text))
        text, multiple = split_multiple(self.kind, text)
        if self.kind is ANGLE:
            has_points = any(re.search("north|east", sense.words) for sense in self.senses)
            text = with_signs_in_words(text, has_points=has_points)
        return text, logarithm, multiple

    def _is_named(self, heading: str, names: str, frames: str) -> bool:
        """A scaled column counts as named, so that it is refused for that."""
        bare = _BRACKETS.sub("", self._plain(heading)[0])
        words = f"(?:{'|'.join([self.qualifiers, frames, *self.senses.values()])})*"
        units = "|".join(SPELLINGS.get(self.kind, {}).values())
        pattern = f"{words}(?:{names}){words}(?:(?:in)?(?:units)?(?:of)?(?:{units}))?{words}"
        return "%" not in bare and any(
            re.fullmatch(pattern, squeezed(text)) for text in (bare, FACTOR.sub("", bare))
        )


def _words(quantity: Quantity, text: str, more_words: str) -> list[object] | None:
    """The units, senses and names of which a text is wholly made; None if anything else is in it."""
    units = SPELLINGS.get(quantity.kind, {})
    vocabulary: list[tuple[object, str]] = [
        *((unit, f"(?:in)?(?:units?)?(?:of)?(?:{pattern})") for unit, pattern in units.items()),
        *quantity.senses.items(),
        (quantity, quantity.names),
        (None, f"{quantity.qualifiers}|{quantity.frames}|{_PROVENANCE}|{more_words}"),
    ]
    patterns = [(meaning, re.compile(pattern)) for meaning, pattern in vocabulary]

    @cache
    def split(rest: str) -> list[object] | None:
        for end in range(len(rest), 0, -1):  # the longest word first
            for meaning, pattern in patterns:
                if pattern.fullmatch(rest, 0, end) and (others := split(rest[end:])) is not None:
                    return [meaning, *others]
        return None if rest else []

    letters = squeezed(text)
    words = None if _ARITHMETIC.search(text) or len(letters) > _LONGEST else split(letters)
    if words is None or sum(isinstance(word, str) for word in words) > 1:  # "mm" is not "m" twice
        return None
    return [word for word in words if word is not None]
