"""Angles as navigators write them: with a point of the compass, or with minutes and seconds."""

import re
from decimal import Decimal

from guidance.runtime.errors import InputError

NORTH_SOUTH, EAST_WEST = "NS", "EW"  # the positive point, then the negative

_NUMBER, _POINT = r"\d+(?:[.,]\d*)?", "[NSEW]|north|south|east|west"
_ANGLE = re.compile(
    rf"""(?ix) \s* (?P<before>{_POINT})? \s* (?P<sign>[-+]?) (?P<degrees>{_NUMBER}) \s*
    (?: (?: \u00b0 | :(?=\d) | (?-i:[dD]eg(?:rees|ree|s)?+ | DEG(?:REES|REE|S)?+)\.? ) \s*
        (?: (?P<minutes>{_NUMBER}) \s* (?:['\u2032\u2019:] \s*
            (?: (?P<seconds>{_NUMBER}) \s* ["'\u2032\u2019\u201d]{{0,2}} )? )? )? )?
    \s* (?P<after>{_POINT})? \s*"""
)


def is_navigators(text: str) -> bool:
    match = _ANGLE.fullmatch(text)
    return bool(match and (match["before"] or match["after"] or match["minutes"]))


def has_point(text: str) -> bool:
    match = _ANGLE.fullmatch(text)
    return bool(match and (match["before"] or match["after"]))


def navigators_deg(text: str, points: str) -> float:
    """`points` are those that this angle may have. The error leaves it to the caller to quote the text."""
    match = _ANGLE.fullmatch(text)
    if not match or (match["before"] and match["after"]):
        raise InputError('is not an angle; write it as in "-24.5 deg"')
    degrees, minutes, seconds = (
        Decimal((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) >= 60 or (minutes and degrees % 1) or (seconds and minutes % 1):
        raise InputError("has minutes or seconds of 60 or more, or after a fraction; correct it")
    point = (match["before"] or match["after"] or "")[:1].upper()
    if point not in points:
        fix = f"give {' or '.join(points)}, or a sign" if points else "give a signed number"
        raise InputError(f"cannot be counted to the {point}; {fix}")
    if point and match["sign"] == "-":
        raise InputError("has both a minus sign and a point of the compass; keep one")
    size_deg = float(degrees + minutes / 60 + seconds / 3600)
    return -size_deg if match["sign"] == "-" or (point and point == points[1]) else size_deg


def points_of(name: str) -> str:
    """Those with which the field of this name may be written."""
    return {"latitude_deg": NORTH_SOUTH, "longitude_deg": EAST_WEST}.get(name, "")
