"""A study's end points, ellipses and target as features of a map."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from guidance.runtime.errors import InputError
from guidance.runtime.files import followed
from sim.campaign.ellipses import outlines
from sim.campaign.folder import StudyFolder
from sim.campaign.table import CaseTable
from sim.model import FlightModel
from skipline.reporting.maps import Feature, check_map_path, line

_PLACE = ("final_longitude_deg", "final_latitude_deg", "final_altitude_m")


def check_has_map(model: FlightModel) -> None:
    if model.ground is None:
        raise InputError(
            "this vehicle flies in a plane, so it has no map; a banked capsule such as apollo-11 has"
        )


def check_end_map(path: Path, model: FlightModel, folder: StudyFolder) -> None:
    """Before the study is flown, when its folder has no record yet to guard its files."""
    check_has_map(model)
    check_map_path(path)
    place, home = followed(path), followed(folder.path)
    names = [each.relative_to(home).as_posix() for each in (place, *place.parents) if home in each.parents]
    if home.is_relative_to(place) or any(folder.is_own_name(name.lower()) for name in names):
        raise InputError(f"cannot write a map to {path}: the study needs that name; choose another")


def end_features(model: FlightModel, table: CaseTable, summary: dict[str, Any]) -> Iterator[Feature]:
    """A case that was never flown has no point."""
    ground = model.ground
    assert ground is not None
    if model.goal.misses:
        latitude, longitude = map(float, ground.place(0.0, 0.0))
        yield Feature("target", [(longitude, latitude)], {"kind": "target", **model.goal.tolerance})
    for percent, ring in outlines(summary["ellipses"]).items():
        size = summary["ellipses"]["by_percent"][percent]
        yield line(
            f"{percent} % ellipse",
            ground.place(*ring)[::-1],
            {"kind": "ellipse", "percent": float(percent), **size},
        )
    wanted = (
        "case",
        "label",
        "status",
        "success",
        *(miss.name for miss in model.goal.misses),
        *model.results.burdens,
    )
    names = [name for name in wanted if name in table.names]
    for batch in table.batches([*_PLACE, *names]):
        places = np.column_stack([batch[name] for name in _PLACE])
        rows = zip(
            places.tolist(),
            np.isfinite(places).all(axis=1),
            *(batch[name].tolist() for name in names),
            strict=True,
        )
        for place, is_flown, *values in rows:
            if is_flown:
                properties = dict(zip(names, values, strict=True))
                yield Feature(f"case {properties['case']}", [tuple(place)], {"kind": "end", **properties})
