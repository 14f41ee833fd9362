"""`footprint`: the ground that a banked capsule can reach."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from guidance.arrays import Columns
from guidance.model.banked.bearings import detour_m
from guidance.optimal.banked.mission import FURTHEST_RAD
from guidance.optimal.banked.reach import footprint_slices, to_the_site
from guidance.runtime.errors import InputError, SkiplineError
from guidance.runtime.input_files import guarding_inputs, inputs_so_far
from guidance.runtime.progress import Progress, silent
from skipline.display import ShownWithPlot
from skipline.fields import Units
from skipline.outputs import write_history
from skipline.scenario import BankedScenario, BaseScenario
from skipline.vehicles.banked.kind import BankedKind

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_SLICES = 25


@dataclass(frozen=True, eq=False)
class Footprint(ShownWithPlot):
    """What `footprint` returns. `summary` has the fields of the command's JSON."""

    summary: dict[str, Any]
    _columns: Columns = field(repr=False)
    _inputs: frozenset[Path] = field(default_factory=inputs_so_far, repr=False)

    @property
    def outline(self) -> "pd.DataFrame":
        """A closed ring: out along the right of the entry's heading, and back along its left."""
        import pandas as pd

        return pd.DataFrame(self._columns)

    def save(self, path: str | Path) -> None:
        """Write the outline as GeoJSON or KML by the file's suffix, or else as CSV."""
        from skipline.maps import line, write_map

        own, name = self._columns, self.summary["scenario"]
        with guarding_inputs(self._inputs):
            if Path(path).suffix.lower() in (".geojson", ".kml"):
                ring = own["longitude_deg"], own["latitude_deg"], 0 * own["latitude_deg"]
                write_map(Path(path), name, [line(name, ring, {"kind": "footprint", **self.summary})])
            else:
                write_history(Path(path), own)

    def plot(self, *, units: str = "si") -> "Figure":
        """`units` is "si" or "us"."""
        from skipline.plots.footprint import footprint_figure

        return footprint_figure(self.summary, self._columns, Units.named(units))


@guarding_inputs()
def footprint(
    scenario: str | Path | BaseScenario = "apollo-11",
    *,
    overrides: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Footprint:
    """Find the ground on which an undispersed banked capsule can end within its limits.

    Args:
        scenario: A built-in name, a TOML file or a loaded scenario.
        overrides: Scenario keys to set, with their units, such as `{"entry.speed": "11 km/s"}`.
        progress: Called as `progress(task, done, total)` during long work.

    Returns:
        The outline and its extent, in m and degrees.

    Raises:
        InputError: The scenario is wrong, or is not a banked capsule with lift and a target.
        ComputationError: No range can be reached within the limits.
    """
    loaded = BaseScenario.load(scenario, overrides)
    if not isinstance(loaded, BankedScenario):
        raise InputError(f"{loaded.name} is not a banked capsule, such as apollo-11, so it has no footprint")
    mission = BankedKind(loaded).mission()
    slices, radius_m = footprint_slices(mission, _SLICES, progress), mission.track.radius_m
    ring = [(own.range_m, own.right_m) for own in slices] + [
        (own.range_m, own.left_m) for own in slices[::-1]
    ]
    ring.append(ring[0])
    right_m = np.array([offset_m for _, offset_m in ring])
    along_m = np.array([range_m - detour_m(radius_m, range_m, offset_m) for range_m, offset_m in ring])
    try:
        to_the_site(replace(mission, ground_m=mission.lowest_end_m))
        is_reachable = True
    except SkiplineError:
        is_reachable = False
    site_right_m = float(mission.entry.site_to_right_m)
    summary = {
        "scenario": loaded.name,
        "shortest_range_m": slices[0].range_m,
        "longest_range_m": slices[-1].range_m,
        "goes_further": bool(slices[-1].range_m > 0.99 * FURTHEST_RAD * radius_m),
        "leftmost_cross_range_m": float(right_m.min()),
        "rightmost_cross_range_m": float(right_m.max()),
        "site_down_range_m": float(mission.range_m - detour_m(radius_m, mission.range_m, site_right_m)),
        "site_cross_range_m": site_right_m,
        "site_is_reachable": is_reachable,
    }
    places = dict(zip(("latitude_deg", "longitude_deg"), mission.place(along_m, right_m), strict=True))
    return Footprint(summary, {"down_range_m": along_m, "cross_range_m": right_m, **places})
