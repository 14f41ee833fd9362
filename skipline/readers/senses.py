"""Which way an angle counts, as headings say it."""

import re
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

_POINTS = {"north": 0.0, "east": 90.0, "south": 180.0, "west": 270.0}
_LETTER = re.compile(r"(?:(?<![A-Za-z/])[NSEWnsew]|(?<=[a-z])[NSEW])(?![A-Za-z])")
_BOTH_POINTS = re.compile(r"(?i)(?<![a-z])(?:[NS] ?/ ?[NS]|[EW] ?/ ?[EW])(?![a-z])")
_MINUS = re.compile(r"(?:^|(?<=[\s([/,]))-(?=[A-Za-z])|(?<=[A-Za-z])-(?=$|[])/,])")
_PLUS = re.compile(r"\+(?!\d)(?:ve)?")
_TURNS = {1.0: "cw|clockwise", -1.0: "ccw|(?:counter|anti)clockwise"}


class Sense(NamedTuple):
    """Skipline's angle is `zero_deg` plus `sign` times the file's."""

    words: str
    sign: float = 1.0
    zero_deg: float = 0.0

    @property
    def is_own(self) -> bool:
        return (self.sign, self.zero_deg) == (1.0, 0.0)


Senses = Mapping[Sense, str]
"""Each with its pattern for squeezed text. Skipline's own is the first."""


def with_signs_in_words(text: str, *, has_points: bool) -> str:
    """Squeezing would lose a sign, and join the S of "deg S" to its unit."""
    text = _PLUS.sub(" positive ", _MINUS.sub(" negative ", text))
    if has_points:
        points = {point[0]: f" {point} " for point in _POINTS}
        text = _LETTER.sub(lambda letter: points[letter[0].lower()], _BOTH_POINTS.sub("", text))
    return re.sub(r"(?i)(deg|\u00b0|rad)[\s_/]+s(?![a-z])", r"\1 per s", text)


def _towards(way: str, opposite: str, alone: str | None = None) -> str:
    """`alone` is what needs no "positive" beside it."""
    to = "(?:is|when)?(?:to|towards?)?(?:the)?"
    signed = (("positive|pos", way), ("negative|neg", opposite))
    phrases = [f"(?:{sign}){to}(?:{side})|{to}(?:{side})(?:is)?(?:{sign})" for sign, side in signed]
    return "|".join([*phrases, f"{to}(?:{alone or way})"])


def _either_way(own: str, other: str) -> Senses:
    ways = f"{own}(?:wards?)?", f"{other}(?:wards?)?"
    return {
        Sense(f"{own} positive"): _towards(*ways),
        Sense(f"{other} positive", -1.0): _towards(*ways[::-1]),
    }


def _round_from(point: str, sign: float) -> tuple[Sense, str]:
    next_point = next(name for name, at in _POINTS.items() if at == (_POINTS[point] + 90 * sign) % 360)
    turn, start = f"(?:positive)?(?:{_TURNS[sign]})(?:positive)?", f"from(?:true|due|local)?{point}"
    sense = Sense(f"{'' if sign > 0 else 'counter-'}clockwise from {point}", sign, _POINTS[point])
    phrases = [turn + start, start + turn, f"(?:positive)?{next_point}of{point}"]
    return sense, "|".join(phrases + [turn, start] * sense.is_own)


_UP, _DOWN = "up(?:wards?)?|climb(?:ing)?", "down(?:wards?)?|descent|descending"
_ABOVE, _BELOW = (f"{side}(?:the)?(?:local)?horizon(?:tal)?" for side in ("above", "below"))

LATITUDE, LONGITUDE, BANK = (
    _either_way("north", "south"),
    _either_way("east", "west"),
    _either_way("right", "left"),
)
AZIMUTH = dict(_round_from(point, sign) for point, sign in product(_POINTS, _TURNS))
CLIMB = {
    Sense("up positive"): _towards(f"{_UP}|{_ABOVE}", f"{_DOWN}|{_BELOW}", alone=_ABOVE),
    Sense("down positive", -1.0): _towards(f"{_DOWN}|{_BELOW}", f"{_UP}|{_ABOVE}", alone=_BELOW),
}
