"""A finished sweep, as users get it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from guidance.arrays import Columns
from guidance.runtime.input_files import guarding_inputs, inputs_so_far
from skipline.reporting.fields import Units
from skipline.reporting.notebook import ShownWithPlot
from skipline.reporting.outputs import write_history

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

ENTRY_EDGES = ("steepest_entry_deg", "shallowest_entry_deg")
_CAPSULE_FIGURES = (
    *("heat_j_m2", "peak_load_g", "peak_heat_rate_w_m2"),
    *("flight_time_s", "final_flight_path_angle_deg", "highest_altitude_m"),
)
_SOLVER_FIGURES = ("hamiltonian_error", "error_estimate", "constraint_violation")


@dataclass(frozen=True, eq=False)
class Sweep(ShownWithPlot):
    """What `sweep` returns. `summary` has the fields of the command's JSON."""

    summary: dict[str, Any]
    _columns: Columns = field(repr=False)
    _inputs: frozenset[Path] = field(default_factory=inputs_so_far, repr=False)

    @property
    def points(self) -> "pd.DataFrame":
        """A row for each value: its status, and the optimum's figures or the reason there is none."""
        import pandas as pd

        return pd.DataFrame(self._columns)

    def save_points(self, path: str | Path) -> None:
        """Write `points` as CSV."""
        with guarding_inputs(self._inputs):
            write_history(Path(path), self._columns)

    def plot(self, *, units: str = "si") -> "Figure":
        """The main figures against the value, with the edges marked. `units` is "si" or "us"."""
        from skipline.reporting.plots.sweep import sweep_figure

        shown, edges = self._main_columns(), [edge["last_solved"] for edge in self.summary["edges"]]
        corridor = {name: shown.pop(name) for name in ENTRY_EDGES if name in shown}
        return sweep_figure(self.summary["scenario"], shown, edges, corridor, Units.named(units))

    def _main_columns(self) -> Columns:
        """The value, then as many figures as a screen or a plot holds."""
        varied, *others = (name for name, column in self._columns.items() if column.dtype == np.float64)
        if "highest_altitude_m" in others:
            figures = [name for name in (*ENTRY_EDGES, *_CAPSULE_FIGURES) if name in others]
        else:
            figures = [name for name in others if name not in _SOLVER_FIGURES][: len(_CAPSULE_FIGURES)]
        return {name: self._columns[name] for name in (varied, *figures)}
