"""`footprint`: the ground that a banked capsule can reach."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from guidance.arrays import Columns
from guidance.runtime.input_files import guarding_inputs, inputs_so_far
from guidance.runtime.progress import Progress, silent
from skipline.reporting.fields import Units
from skipline.reporting.notebook import ShownWithPlot
from skipline.reporting.outputs import write_history
from skipline.scenario.base import BaseScenario
from skipline.vehicles.kind import solver_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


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
        from skipline.reporting.maps import line, write_map

        own, name = self._columns, self.summary["scenario"]
        with guarding_inputs(self._inputs):
            if Path(path).suffix.lower() in (".geojson", ".kml"):
                ring = own["longitude_deg"], own["latitude_deg"], 0 * own["latitude_deg"]
                write_map(Path(path), name, [line(name, ring, {"kind": "footprint", **self.summary})])
            else:
                write_history(Path(path), own)

    def plot(self, *, units: str = "si") -> "Figure":
        """`units` is "si" or "us"."""
        from skipline.reporting.plots.optimum import footprint_figure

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
    return Footprint(*solver_of(BaseScenario.load(scenario, overrides)).footprint(progress))
