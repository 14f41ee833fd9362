"""One spelling for the many ways in which people write a unit, and units that only Pint knows."""

import re
import unicodedata
from functools import cache
from typing import Any

from guidance.runtime.errors import InputError

# Words that mean one thing in any case. Those that case decides (mm, Mg, mW, MJ) are not here.
_WORDS = {
    "m": "m|met(?:er|re)s?",
    "km": "km|kilomet(?:er|re)s?",
    "cm": "cm",
    "ft": "ft|feet|foot",
    "kft": "kft",
    "mi": "mi|miles?",
    "nmi": "nmi|nmiles?",
    "kg": "kgs?|kilograms?",
    "g": "g|gm",
    "t": "tonnes?",
    "lb": "lb[ms]?|pounds?",
    "slug": "slugs?",
    "s": "s|secs?|seconds?",
    "min": "mins?",
    "hr": "hrs?",
    "fps": "fps",
    "mph": "mph",
    "deg": "degs?|degrees?",
    "rad": "rads?|radians?",
    "BTU": "btus?",
    "J": "j",
    "kJ": "kj",
    "W": "w",
    "kW": "kw",
    "ppm": "ppm",
    "percent": "percent|pct",
}
_PHRASES = (
    (r"\b(?:n|naut|nautical)[. _-]+mi(?:les?)?\b", "nmi"),
    (r"\b(?:stat|statute)[. _-]+mi(?:les?)?\b", "mi"),
    (r"\bmetric[ _-]ton(?:ne)?s?\b|(?-i:\b(?:mt|MT|mT)\b)", "t"),
    (r"\b(short|long) tons?\b", r"\1_ton"),
    (r"\b(?:sq|square)[. ]+([a-z]+)\.?", r"\1^2"),
    (r"\b(?:cu|cubic)[. ]+([a-z]+)\.?", r"\1^3"),
    (r"\bper ?cent\b", "percent"),
    (r"\s+per\s+", "/"),
    (r"(?<=[a-z])\.(?=$|[\s/*^)])", ""),
)
# Names with at most one short power each, so that pint is never asked to evaluate arithmetic.
_UNIT = re.compile(r"(?:[ */()]*+(?:[^\W\d]|%)++\)?(?:\^-?\d{1,2}(?:\.\d+)?)?)++\)?")
_NAME = re.compile(r"[^\W\d]+")
_METRIC = {"meter", "gram", "second", "joule", "watt", "newton", "pascal", "liter", "radian", "galileo"}
_SMALL_TOO = {"degree", "arcsecond", "standard_gravity", "inch"}
_USUAL_PREFIXES = {"nano", "micro", "milli", "centi", "deci", "hecto", "kilo", "mega", "giga"}
_FRACTIONS = {"percent", "permille", "ppm"}


@cache
def standard_spelling(unit: str) -> str:
    """One spelling, kg/m^3, for Kg/m3, kg / m**3, kg per cu m and a superscript 3."""
    unit = unicodedata.normalize("NFKC", unit).replace("\u2212", "-").replace("**", "^").strip()
    unit = re.sub(r"\s*([*/^])\s*", r"\1", re.sub("[\u00b7\u22c5]", "*", unit).replace("\u00b0", "deg"))
    if re.search(r"(?i)[. _-]|mt", unit):  # plain units skip this, to start fast
        for pattern, replacement in _PHRASES:
            unit = re.sub(pattern, replacement, unit, flags=re.IGNORECASE)
    unit = re.sub(r"(?<=[A-Za-z])(-?[1-9])", r"^\1", unit)
    unit = re.sub(r"(/[A-Za-z]+\^\d)[-. *](?=(?i:s|sec|hr?)$)", r"\1/", unit)  # BTU/ft^2-s
    unit = re.sub(r"(/(?i:s|sec|hr?))[-. ](?=[A-Za-z]+\^\d$)", r"\1/", unit)
    return _NAME.sub(lambda name: _standard_word(name[0]), unit)


def factor_from_pint(spelling: str, own_unit: str) -> float | None:
    """The size of a unit in `own_unit`; None if it is of another kind. The error says what else is wrong."""
    unknown = InputError("is not a known unit")
    if not _UNIT.fullmatch(spelling):
        raise unknown
    registry, spelling = _registry(), spelling.replace("BTU", "Btu_it")
    try:
        given = registry.Quantity(1.0, registry.parse_units(spelling))
        root = given.to_root_units().units
    except Exception:  # pint reports bad text through many unrelated exception types
        raise unknown from None
    own = registry.Quantity(1.0, own_unit)
    # Root units keep the radian, which tells an angle from a percentage; dimensions do not.
    if root != own.to_root_units().units:
        return None
    for name in _NAME.findall(spelling):
        for prefix, unit, _ in registry.parse_unit_name(name)[:1]:
            is_number = registry.Quantity(1.0, unit).to_root_units().unitless
            if is_number and unit not in _FRACTIONS and not (unit == "pi" and "rad" in spelling):
                return None
            if prefix and not name.startswith(prefix) and not _takes_prefix(unit, prefix):
                hint = '; nautical miles are "nmi"' if unit in ("meter", "mile") and prefix == "nano" else ""
                raise InputError(f"is ambiguous: it would be read with the {prefix}{unit}{hint}")
    return float(f"{given.to(own.units).magnitude:.15g}")


def _standard_word(word: str) -> str:
    match = _word_pattern().fullmatch(word)
    return list(_WORDS)[match.lastindex - 1] if match and match.lastindex else word


@cache
def _word_pattern() -> re.Pattern[str]:
    return re.compile("|".join(f"({pattern})" for pattern in _WORDS.values()), re.IGNORECASE)


def _takes_prefix(unit: str, prefix: str) -> bool:
    """Pint puts any prefix on any unit, which makes many a common abbreviation a unit that nobody means."""
    if unit in _METRIC:
        return prefix in _USUAL_PREFIXES and (prefix, unit) != ("nano", "meter")
    return prefix == "kilo" or (unit in _SMALL_TOO and prefix in ("milli", "micro"))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
