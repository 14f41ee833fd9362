"""The folder beside the law in which `design` keeps each finished stage, so that it can resume."""

import json
import logging
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fits.law import Law
from fits.law_file import load_law, save_law
from guidance.arrays import Columns
from guidance.errors import InputError
from guidance.files import atomic_path
from guidance.optimal.corridor import CorridorMap
from guidance.optimal.corridor_data import MANIFEST, CorridorData, load_corridor, save_corridor
from skipline.scenario import Scenario, differing_keys

FORMAT_VERSION = 1
_RECORD = "design.json"

logger = logging.getLogger("skipline")


class Workshop:
    """Each method returns what an earlier run left under that name, or makes it and keeps it."""

    def __init__(self, folder: Path, scenario: Scenario, restart: bool) -> None:
        self.folder, self._scenario = folder, scenario.to_dict()
        if (folder / _RECORD).is_file():
            if restart:
                shutil.rmtree(folder)
            else:
                self._check_same(scenario)
                logger.info("resuming from %s", folder)
        elif folder.exists() and any(folder.iterdir()):
            raise InputError(
                f"{folder} is in the way and is not a design folder; move it or choose another --out"
            )

    def _check_same(self, scenario: Scenario) -> None:
        fix = "give --restart to discard it, or choose another --out"
        try:
            record = json.loads((self.folder / _RECORD).read_bytes())
            version, stored = record["format_version"], record["scenario"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.folder / _RECORD} is damaged; {fix}") from None
        if version != FORMAT_VERSION:
            raise InputError(f"{self.folder} has format version {version!r}; upgrade Skipline, or {fix}")
        if keys := differing_keys(scenario, Scenario.from_dict(stored)):
            raise InputError(f"{self.folder} holds a design that differs in {', '.join(keys)}; {fix}")

    def _write(self, name: str, value: Any) -> None:
        with atomic_path(self.folder / name) as scratch:
            scratch.write_text(json.dumps(value) + "\n", encoding="utf-8")

    def _open(self) -> None:
        """The folder appears with the first finished stage, so a scenario with no solution leaves none."""
        if not (self.folder / _RECORD).is_file():
            self._write(_RECORD, {"format_version": FORMAT_VERSION, "scenario": self._scenario})

    def corridor(self, name: str, make: Callable[[], CorridorMap]) -> CorridorData:
        if not (self.folder / name / MANIFEST).is_file():
            mapped = make()
            self._open()
            shutil.rmtree(self.folder / name, ignore_errors=True)  # what an interrupted save left
            save_corridor(CorridorData(self._scenario, *mapped), self.folder / name)
        return load_corridor(self.folder / name)

    def law(self, name: str, make: Callable[[], Law]) -> Law:
        if not (self.folder / name).is_file():
            save_law(make(), self.folder / name)
        return load_law(self.folder / name)

    def table(self, name: str, make: Callable[[], Columns]) -> Columns:
        if not (self.folder / name).is_file():
            columns = make()
            self._open()
            self._write(name, {field: column.tolist() for field, column in columns.items()})
        try:
            return {
                field: np.array(column)
                for field, column in json.loads((self.folder / name).read_bytes()).items()
            }
        except ValueError:
            raise InputError(f"{self.folder / name} is damaged; delete it and run again") from None
