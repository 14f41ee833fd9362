"""What a study is made from, and the copies of it that make its folder self-contained."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from guidance.code_digest import code_digest
from guidance.errors import InputError
from sim.cases import ENTRY_FIELDS
from sim.flight import FlightSetup
from sim.sampling import CaseSource, ListedCases, Sampler
from sim.study.evaluate import StudyJob
from sim.study.folder import StudyFolder, table_files
from sim.study.manifest import Manifest
from skipline.laws import flight_setup
from skipline.readers.entries import read_entries
from skipline.scenario import Scenario, load_capsule
from skipline.scenario.section import without

SCENARIO_FILE = "inputs/scenario.toml"
LAW_FILE = "inputs/guidance.law"
ENTRIES_FILE = "inputs/entries.csv"
LABELS_FILE = "inputs/labels.json"
PAGE_FILE = "report.html"
PLOT_FILES = ("paths.png", "misses.png", "heat.png", "entries.png", "drivers.png")


@dataclass(frozen=True, eq=False)
class StudyInputs:
    scenario: Scenario
    setup: FlightSetup
    entries: ListedCases | None
    cases: int
    seed: int
    optimal_cases: int

    @classmethod
    def stored_in(cls, folder: StudyFolder) -> "StudyInputs":
        """The folder's own copies, refused if they are no longer what was flown."""
        stored = folder.manifest()
        scenario = load_capsule(folder.path / SCENARIO_FILE)
        setup = flight_setup(scenario, folder.path / LAW_FILE)
        entries = stored_entries(folder, stored)
        inputs = cls(scenario, setup, entries, stored.cases, stored.seed, stored.optimal_cases)
        if changes := inputs.manifest().changes_from(stored):
            raise InputError(
                f"{' and '.join(changes)} stored in {folder.path} changed after the run; undo the edit"
            )
        return inputs

    def source(self) -> CaseSource:
        if self.entries is not None:
            return self.entries
        return Sampler(self.scenario.study_dispersions(), self.setup.problem.entry, self.seed, self.cases)

    def job(self) -> StudyJob:
        return StudyJob(self.setup, self.source(), self.scenario.tolerance(), self.optimal_cases)

    def manifest(self) -> Manifest:
        values = without(self._portable_scenario().to_dict(), "name", "description")
        entry_files = self._entry_files()
        return Manifest(
            cases=self.cases,
            seed=self.seed,
            optimal_cases=self.optimal_cases,
            scenario_name=self.scenario.name,
            scenario_digest=_digest(json.dumps(values, sort_keys=True).encode()),
            law_name=self.setup.law.name,
            law_digest=self.setup.law.digest,
            entries_digest=_digest(b"".join(entry_files.values())) if entry_files else None,
            code_digest=code_digest(),
            files=[*table_files(self.cases), PAGE_FILE, *PLOT_FILES, SCENARIO_FILE, LAW_FILE, *entry_files],
        )

    def copies(self) -> dict[str, bytes]:
        scenario = self._portable_scenario().to_toml().encode()
        return {LAW_FILE: self.setup.law.to_bytes(), **self._entry_files(), SCENARIO_FILE: scenario}

    def _entry_files(self) -> dict[str, bytes]:
        if self.entries is None:
            return {}
        rows = (",".join(map(repr, row)) for row in self.entries.entries.tolist())
        labels = {LABELS_FILE: json.dumps(self.entries.labels).encode()} if self.entries.labels else {}
        return labels | {ENTRIES_FILE: "\n".join([",".join(ENTRY_FIELDS), *rows, ""]).encode()}

    def _portable_scenario(self) -> Scenario:
        """It names the law beside it, so the copy alone flies the same study."""
        return self.scenario.with_overrides({"guidance.law": Path(LAW_FILE).name})


def stored_entries(folder: StudyFolder, manifest: Manifest) -> ListedCases | None:
    if ENTRIES_FILE not in manifest.files or not (folder.path / ENTRIES_FILE).exists():
        return None
    labels = None
    with suppress(FileNotFoundError, ValueError, TypeError):  # the digest then tells of the loss
        if LABELS_FILE in manifest.files:
            labels = tuple(json.loads((folder.path / LABELS_FILE).read_bytes()))
    return ListedCases(read_entries(folder.path / ENTRIES_FILE).states, labels)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
