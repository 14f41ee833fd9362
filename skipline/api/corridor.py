"""`corridor`: the map of optima that a law is fitted to."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from guidance.optimal.corridor import data as corridor_data
from guidance.optimal.corridor.cases import SOLVED
from guidance.optimal.corridor.data import CorridorData, CorridorFolder
from guidance.runtime.input_files import guarding_inputs, inputs_so_far
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import worker_pool
from skipline.readers.entries import EntryColumns, check_entry_columns
from skipline.reporting.notebook import html_fields
from skipline.scenario.base import BaseScenario
from skipline.scenario.flown import FlownScenario
from skipline.vehicles.kind import vehicle_of

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger("skipline")


@dataclass(frozen=True, eq=False)
class Corridor:
    """Optimal arcs over a corridor of entries, as `corridor` maps them and `load_corridor` reads them."""

    _data: CorridorData = field(repr=False)
    _inputs: frozenset[Path] = field(default_factory=inputs_so_far, repr=False)

    @property
    def scenario(self) -> Any:
        return FlownScenario.from_dict(self._data.scenario)

    @property
    def cases(self) -> "pd.DataFrame":
        """A row for each entry: its status, its optimal heat, or the reason it has none."""
        import pandas as pd

        return pd.DataFrame(self._data.cases)

    @property
    def paths(self) -> "pd.DataFrame":
        """A row for each node of each arc: states, control, costates and the control's gradient."""
        import pandas as pd

        return pd.DataFrame(self._data.paths)

    @property
    def summary(self) -> dict[str, Any]:
        status, arc = self._data.cases["status"], self._data.paths["arc"]
        return {
            "scenario": self._data.scenario["name"],
            "cases": len(status),
            "solved": int((status == SOLVED).sum()),
            "beyond_edge": int((status == "beyond_edge").sum()),
            "no_optimum": int((status == "no_optimum").sum()),
            "arcs": len(np.unique(arc)),
            "nodes": len(arc),
        }

    def _repr_html_(self) -> str:
        return html_fields(self.summary)

    def save(self, folder: str | Path) -> None:
        with guarding_inputs(self._inputs):
            corridor_data.save_corridor(self._data, Path(folder))


@guarding_inputs()
def corridor(
    scenario: str | Path | BaseScenario = "lunar-return",
    *,
    overrides: Mapping[str, object] | None = None,
    out: str | Path | None = None,
    entries: str | Path | None = None,
    entry_columns: EntryColumns | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Corridor:
    """Map the optimal paths from many entries, as data to fit a law to.

    Args:
        scenario: A built-in name, a TOML file or a loaded scenario.
        overrides: Scenario keys to set, with their units, such as `{"entry.speed": "11 km/s"}`.
        out: A folder to save the data in.
        entries: A CSV file of entry states to map in place of the scenario's `[corridor]`.
        entry_columns: Which column of `entries` holds each quantity, where its headings do not say.
        workers: The number of threads; by default one for each core.
        scheduler: The address of a dask scheduler, such as `"tcp://HOST:8786"`, to use in place of threads.
        progress: Called as `progress(task, done, total)` during long work.

    Returns:
        The cases and their paths, in SI and degrees.

    Raises:
        InputError: A key, a value or a file is wrong. A folder that holds something else is refused.
        ComputationError: No entry has an optimum.
    """
    loaded = FlownScenario.load_flown(scenario, overrides)
    check_entry_columns(entries, entry_columns)
    listed = None if entries is None else vehicle_of(loaded).read_entries(entries, entry_columns).entries
    if out is None:
        return _mapped(loaded, listed, workers, scheduler, progress)
    folder = CorridorFolder(Path(out))
    folder.check_replaceable()
    with folder.locked():
        mapped = _mapped(loaded, listed, workers, scheduler, progress)
        folder.save(mapped._data)
    return mapped


def _mapped(
    scenario: Any,
    listed: np.ndarray | None,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Corridor:
    model = vehicle_of(scenario).model_to_design_on()
    with worker_pool(workers, scheduler) as pool:
        cases, paths = model.training_arcs(listed, pool, progress)
    if not scenario.atmosphere.build().covers(paths["altitude_m"].min(), paths["altitude_m"].max()):
        logger.warning("some paths go beyond the atmosphere table, where density is extrapolated")
    return Corridor(CorridorData(scenario.to_dict(), cases, paths))


def load_corridor(folder: str | Path) -> Corridor:
    """Read corridor data.

    Args:
        folder: A folder that `corridor` wrote.

    Returns:
        The cases and their paths, in SI and degrees.

    Raises:
        InputError: The folder is missing, is damaged or comes from a later release.
    """
    return Corridor(corridor_data.load_corridor(Path(folder)))
