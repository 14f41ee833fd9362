"""`export`: a law and its flight software as a folder of C99."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fits.law import Law
from guidance.runtime.errors import InputError
from guidance.runtime.folder_kinds import EXPORT, Ledger
from guidance.runtime.input_files import guarding_inputs
from guidance.runtime.output_folder import OutputFolder
from guidance.runtime.progress import Progress, silent
from guidance.runtime.wording import quote, suggest
from skipline.exporter.literals import NUMBER_TYPES, Precision
from skipline.exporter.sources import FILES
from skipline.reporting.outputs import to_json
from skipline.scenario.flown import FlownScenario
from skipline.vehicles.kind import vehicle_of
from skipline.vehicles.laws import DEFAULT_LAW, load_law
from skipline.version import __version__

SELFTEST_COMMAND = "cc -std=c99 -O2 skipline.c selftest.c -lm -o selftest && ./selftest"


@guarding_inputs()
def export(
    law: str | Path | Law = DEFAULT_LAW,
    *,
    out: str | Path,
    precision: Precision = "double",
    overrides: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Write a law, its flight software and a self-test as C99.

    Args:
        law: A shipped name, a law file or a `Law`.
        out: The folder for the C files.
        precision: `"double"` or `"float"`.
        overrides: The law runs as in the scenario that it was designed for, unless these set
            `guidance.interval`, `guidance.adaptive` or a planar law's `guidance.longest_interval`, such as
            `{"guidance.interval": "2 s"}`. A banked law also takes another site and entry angle, and
            `corridor.range` and `corridor.flight_path_angle` keep only that part of its envelope.
        progress: Called as `progress(task, done, total)` during long work.

    Returns:
        A summary: the law's name and SHA-256, the intervals in s, `table_bytes`, and the self-test's command.

    Raises:
        InputError: A key, a value or a file is wrong. A file in `out` that was edited is not replaced.
        ComputationError: The flight for the self-test breaks down.
    """
    if precision not in NUMBER_TYPES:
        raise InputError(f"unknown precision {quote(precision)}; {suggest(precision, NUMBER_TYPES)}")
    law, folder = load_law(law), ExportFolder(Path(out).expanduser())
    folder.check(FILES, clearing=True)

    vehicle = vehicle_of(FlownScenario.from_dict(law.scenario))
    code = vehicle.flight_code(law, overrides or {}, precision, progress)
    summary = {
        "law": law.name,
        "law_sha256": law.digest,
        "skipline_version": __version__,
        "precision": precision,
        "problem": law.model.problem_name,
        **code.facts,
        "table_bytes": code.table_bytes,
        "selftest": SELFTEST_COMMAND,
    }
    folder.save(code.files(law), summary)
    return summary | {"out": str(folder.path)}


class ExportFolder(OutputFolder):
    def __init__(self, path: Path) -> None:
        super().__init__(path, EXPORT)

    def save(self, files: Mapping[str, bytes], summary: Mapping[str, object]) -> None:
        def record(ledger: Ledger) -> bytes:
            return f"{to_json({**EXPORT.format.stamp(), **summary, 'files': ledger})}\n".encode()

        with self.locked():
            self.stage(files)
            self.commit(record, clearing=True)
