"""Which figures a study has, and what each is drawn from."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from guidance.arrays import Columns
from guidance.runtime.errors import SkiplineError
from sim.study.ellipses import outlines
from sim.study.evaluate import StudyJob
from sim.study.folder import StudyFolder
from sim.study.run import Stage
from sim.study.table import CaseTable
from skipline.commands.montecarlo.tables import Summary, driver_label
from skipline.fields import Units, describe
from skipline.plots import ground as ground_plots
from skipline.plots import painter
from skipline.plots import study as plots
from skipline.plots.painter import Drawing

PLOTTED_CASES = 20_000
_PLOTTED_PATHS = 40
_READY_AFTER: dict[Stage, tuple[str, ...]] = {
    "drivers": ("drivers",),
    "table": ("misses", "heat", "entries"),
    "statistics": ("paths", "track", "ellipses"),
}


@dataclass
class StudyFigures:
    folder: StudyFolder
    job: StudyJob
    units: Units
    summary: Summary = field(default_factory=dict)
    _table: CaseTable | None = None  # opening one checks every byte of it
    _started: dict[str, Callable[[], bytes | None]] = field(default_factory=dict)

    @property
    def plans(self) -> dict[str, Callable[[], Drawing]]:
        """By name. Each gathers its figure's data when it is called."""
        model, units = self.job.model, self.units
        declared, goal, ground = model.results, model.goal, model.ground
        corridor = model.law.corridor if model.law else {}
        plans: dict[str, Callable[[], Drawing]] = {
            "paths": lambda: partial(plots.paths_figure, declared.path_axes, corridor, *self._paths, units),
            "misses": lambda: partial(
                plots.misses_figure, self._cases, goal, declared, units, with_ends=ground is None
            ),
            "heat": lambda: partial(plots.heat_figure, self._cases, units),
            "entries": lambda: partial(plots.entries_figure, self._cases, declared, units),
            "drivers": lambda: partial(plots.drivers_figure, self._rankings),
        }
        if ground:
            site = ground.place(0.0, 0.0) if goal.misses else None
            plans["track"] = lambda: partial(ground_plots.track_figure, *self._paths, site)
            plans["ellipses"] = lambda: partial(
                ground_plots.ellipses_figure, self._cases, declared.end_axes, self._rings, goal, units
            )
        return plans

    def start_after(self, stage: Stage, summary: Summary, table: CaseTable | None) -> None:
        """Start the figures that a study under way can have now. `summary` holds what is known so far."""
        self.summary, self._table = summary, table
        for name, plan in self.plans.items():
            if name in _READY_AFTER[stage]:
                with suppress(SkiplineError):  # `images` raises it, once the summary is safe
                    self._started[name] = painter.started(plan)

    def images(self) -> dict[str, bytes]:
        """By file name. A figure with nothing to show has none."""
        waiting = {
            name: self._started.get(name) or painter.started(plan) for name, plan in self.plans.items()
        }
        return {f"{name}.png": image for name, wait in waiting.items() if (image := wait())}

    @cached_property
    def _cases(self) -> Columns:
        return (self._table or self.folder.table()).head(PLOTTED_CASES)

    @cached_property
    def _paths(self) -> tuple[list[Columns], list[Columns]]:
        """Those of the first cases, and of the worst."""
        worst = [case["case"] for case in self.summary["worst_cases"]["miss"]]
        return self._histories(list(range(min(_PLOTTED_PATHS, self.summary["cases"])))), self._histories(
            worst
        )

    @property
    def _rings(self) -> ground_plots.Rings | None:
        return outlines(self.summary["ellipses"]) if self.summary["ellipses"] else None

    @property
    def _rankings(self) -> dict[str, list[tuple[str, float, float]]]:
        return {
            describe(name).label: [
                (driver_label(row), row["alone"], row["total"]) for row in result["ranking"]
            ]
            for name, result in self.summary["drivers"].items()
        }

    def _histories(self, numbers: list[int]) -> list[Columns]:
        model, cases = self.job.model, self.job.source.cases(numbers)
        return [
            model.history(cases[[index]]) for index in np.flatnonzero(model.inputs.possible(cases)).tolist()
        ]
