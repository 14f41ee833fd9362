"""Tracks, end points and ellipses as GeoJSON (RFC 7946) or KML, by the suffix of the file."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias
from xml.sax.saxutils import escape, quoteattr

import numpy as np
from numpy.typing import ArrayLike

from guidance.runtime.errors import InputError
from guidance.runtime.files import atomic_path, check_writable

SUFFIXES = (".geojson", ".json", ".kml")

Place: TypeAlias = tuple[float, ...]
"""Longitude and geodetic latitude in degrees, and perhaps the altitude in m."""

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Feature(NamedTuple):
    """A point, if it has one place, or else a line."""

    name: str
    places: list[Place]
    properties: Mapping[str, object]


def line(name: str, coordinates: Iterable[ArrayLike], properties: Mapping[str, object]) -> Feature:
    """`coordinates` are a column of longitudes, one of latitudes, and perhaps one of altitudes."""
    return Feature(name, list(map(tuple, np.column_stack(list(coordinates)).tolist())), properties)


def check_map_path(path: Path | None) -> None:
    if path is not None and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot write a map to {path}; end its name with .geojson or .kml")
    check_writable(path)


def write_map(path: Path, title: str, features: Iterable[Feature]) -> None:
    """The features are written as they come, so their number does not matter."""
    check_map_path(path)
    lines = (_kml if path.suffix.lower() == ".kml" else _geojson)(title, features)
    with (
        atomic_path(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="\n") as file,
    ):
        file.writelines(lines)


def _geojson(title: str, features: Iterable[Feature]) -> Iterator[str]:
    yield f'{{"type": "FeatureCollection", "name": {json.dumps(title)}, "features": [\n'
    for index, (name, places, properties) in enumerate(features):
        pieces = _cut_at_the_date_line(places)
        if len(places) == 1:
            geometry: dict[str, object] = {"type": "Point", "coordinates": places[0]}
        elif len(pieces) == 1:
            geometry = {"type": "LineString", "coordinates": places}
        else:
            geometry = {"type": "MultiLineString", "coordinates": pieces}
        feature = {
            "type": "Feature",
            "geometry": geometry,
            "properties": {"name": name, **_known(properties)},
        }
        yield ",\n" * bool(index) + json.dumps(feature, allow_nan=False)
    yield "\n]}\n"


def _kml(title: str, features: Iterable[Feature]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    yield f"<name>{_text(title)}</name>\n"
    for name, places, properties in features:
        data = "".join(
            f"<Data name={quoteattr(key)}><value>{_text(value)}</value></Data>"
            for key, value in _known(properties).items()
        )
        shape = "Point" if len(places) == 1 else "LineString"
        mode = "<altitudeMode>absolute</altitudeMode>" if len(places[0]) > 2 else ""
        coordinates = " ".join(",".join(f"{number:.8f}" for number in place) for place in places)
        geometry = f"<{shape}>{mode}<coordinates>{coordinates}</coordinates></{shape}>"
        yield f"<Placemark><name>{_text(name)}</name>"
        yield f"<ExtendedData>{data}</ExtendedData>{geometry}</Placemark>\n"
    yield "</Document></kml>\n"


def _cut_at_the_date_line(places: list[Place]) -> list[list[Place]]:
    """Else a flat map would draw the line the long way round."""
    pieces = [[places[0]]]
    for last, place in pairwise(places):
        if abs(place[0] - last[0]) > 180:
            edge = math.copysign(180.0, last[0])
            share = (edge - last[0]) / ((place[0] + 2 * edge - last[0]) or 1.0)
            rest = [early + share * (late - early) for early, late in zip(last[1:], place[1:], strict=True)]
            pieces[-1].append((edge, *rest))
            pieces.append([(-edge, *rest)])
        pieces[-1].append(place)
    return pieces


def _known(properties: Mapping[str, object]) -> dict[str, object]:
    def is_known(value: object) -> bool:
        return math.isfinite(value) if isinstance(value, float) else value is not None

    return {key: value for key, value in properties.items() if is_known(value)}


def _text(value: object) -> str:
    return escape(_NOT_IN_XML.sub(" ", str(value)))
