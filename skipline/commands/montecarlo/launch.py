"""Start or resume a study."""

import logging
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Literal

from fits.law import Law
from guidance.runtime.errors import InputError
from guidance.runtime.input_files import guarding_inputs
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import worker_pool
from sim.study.folder import StudyFolder
from sim.study.manifest import MAX_CASES
from sim.study.run import complete_study
from skipline.commands.montecarlo.inputs import (
    LAW_FILE,
    stored_copies,
)
from skipline.commands.montecarlo.page import write_report
from skipline.commands.montecarlo.request import Request, advising_resume
from skipline.commands.montecarlo.results import Study, display_units, load_study
from skipline.fields import Units
from skipline.readers.entries import EntryColumns
from skipline.scenario.flown import FlownScenario
from skipline.vehicles.kind import vehicle_of

DEFAULT_CASES = 10_000
_EXTRAPOLATIONS = {
    "left_atmosphere_table": "went beyond the atmosphere table, where density",
    "left_heating_range": "took much of their heat outside the range of the radiative correlation, where it",
}

_log = logging.getLogger("skipline")


@guarding_inputs()
def montecarlo(
    scenario: str | Path | FlownScenario | None = None,
    *,
    out: str | Path,
    overrides: Mapping[str, object] | None = None,
    cases: int | None = None,
    seed: int | None = None,
    law: str | Path | Law | None = None,
    entries: str | Path | None = None,
    entry_columns: EntryColumns | None = None,
    optimal: int | Literal["all"] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    units: Units | str = "si",
    progress: Progress = silent,
) -> Study:
    """Fly dispersed cases, and write their table, summary, plots and report to the folder `out`.

    By default: `lunar-return`, 10,000 cases, seed 0, the scenario's law, and optima for the first 200 cases
    (10 under limits).
    `entries` is a file of entry states to fly undispersed instead. With `resume`, whatever is not given is
    taken from the folder, and whatever is given must match it. `units` is for the plots and the report.
    """
    if resume and overwrite:
        raise InputError("give resume or overwrite, not both")
    folder, shown_units = StudyFolder(Path(out).expanduser()), display_units(units)
    folder.settle()
    resumed = folder if resume and folder.has_record() else None
    request = Request(scenario, overrides, cases, seed, entries, entry_columns, optimal, resumed)
    request.check(MAX_CASES)
    vehicle = vehicle_of(loaded := request.loaded_scenario())
    if law is None and loaded.named_law() is None:
        law = request.copy_of(LAW_FILE)
    inputs = request.inputs(vehicle, vehicle.model(law), DEFAULT_CASES)
    copies = inputs.copies(stored_copies(folder), resume)
    manifest, job = inputs.manifest(copies), inputs.job()
    check = partial(folder.check_study, manifest, copies, inputs.pages(), resume=resume, overwrite=overwrite)
    check()
    if resume and resumed is None:
        _log.warning("%s holds no study to resume, so a new one starts there", folder.path)

    with worker_pool(workers, scheduler) as pool, folder.locked():
        check()  # another run may have come first
        with advising_resume(folder.path, "study"):
            folder.begin(manifest, copies, resume=resume)
            complete_study(folder, manifest, job, pool, workers, progress)
            study = load_study(folder.path)
            write_report(folder, inputs, study.summary, shown_units)
    _warn_of_extrapolation(study)
    return study


def _warn_of_extrapolation(study: Study) -> None:
    for flag, deed in _EXTRAPOLATIONS.items():
        if count := study.summary.get(flag):
            _log.warning("%s flights %s is extrapolated", f"{count:,}", deed)
