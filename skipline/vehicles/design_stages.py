"""The folder beside the law in which `design` keeps each finished stage, so that it can resume."""

import json
import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fits.law import Law
from guidance.arrays import Columns
from guidance.optimal.corridor.data import MANIFEST, CorridorData, load_corridor
from guidance.optimal.corridor.mapping import CorridorMap
from guidance.runtime.errors import InputError
from guidance.runtime.folder_kinds import DESIGN, Ledger
from guidance.runtime.formats import check_shape, parse_json
from guidance.runtime.input_files import release_input
from guidance.runtime.output_folder import OutputFolder
from skipline.scenario.base import BaseScenario, differing_keys
from skipline.scenario.flown import FlownScenario
from skipline.vehicles.laws import load_law

_FIX = "give --restart to discard it, or choose another --out"

logger = logging.getLogger("skipline")


class DesignStages(OutputFolder):
    """Each stage returns what an earlier run left under its name, or makes it and keeps it.

    Use it under its lock. The record comes with the first stage, so an unsolvable scenario leaves none.
    """

    def __init__(self, path: Path, scenario: FlownScenario) -> None:
        super().__init__(path, DESIGN)
        self.scenario, self._is_restarting = scenario, False

    def open(self, restart: bool) -> None:
        """From then on `scenario` is the one to design for."""
        if not self.has_record():
            if any(not path.name.startswith(".") for path in self.path.iterdir()):
                raise InputError(
                    f"{self.path} is in the way and is not a design folder; move it or choose another --out"
                )
        elif restart:
            self._is_restarting = True
            self._keep({}, clearing=True)
        else:
            stored = self.record({"scenario": dict}, _FIX)["scenario"]
            self.scenario = self.scenario.as_stored_by(BaseScenario.from_dict(stored))
            self._check_same(stored, self.path)
            logger.info("resuming from %s", self.path)

    def ledger(self) -> Ledger:
        try:
            return super().ledger()
        except InputError:
            if not self._is_restarting:
                raise
            return self.kind.ledger(self.path, {})  # with the record unreadable, stages go by their names

    def corridor(self, name: str, make: Callable[[], CorridorMap]) -> CorridorData:
        if not self._has(f"{name}/{MANIFEST}"):
            contents = CorridorData(self.scenario.to_dict(), *make()).files()
            self._keep({f"{name}/{file}": content for file, content in contents.items()})
        data = load_corridor(self.path / name)
        self._check_same(data.scenario, self.path / name)
        return data

    def law(self, name: str, data: CorridorData, make: Callable[[], Law]) -> Law:
        if not self._has(name) or load_law(self.path / name).record.get("data_sha256") != data.digest:
            release_input(self.path / name)
            self._keep({name: make().to_bytes()})
        return load_law(self.path / name)

    def own_law(self, name: str, make: Callable[[], Law]) -> Law:
        """One whose corridor is not kept."""
        if not self._has(name):
            self._keep({name: make().to_bytes()})
        return load_law(self.path / name)

    def settings(self, make: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        """Stages from before version 3 were made with the scenario's own."""
        name = "settings.json"
        if not self._has(name):
            found = {} if self.ledger() else make()
            self._keep({name: (json.dumps(found) + "\n").encode()})
        try:
            check_shape(stored := parse_json((self.path / name).read_bytes()), {"*": dict})
            return dict(stored)
        except ValueError:
            raise InputError(f"{self.path / name} is damaged; {_FIX}") from None

    def table(self, name: str, make: Callable[[], Columns]) -> Columns:
        if not self._has(name):
            columns = {field: column.tolist() for field, column in make().items()}
            self._keep({name: (json.dumps(columns) + "\n").encode()})
        try:
            columns = parse_json((self.path / name).read_bytes())
            check_shape(columns, {"status": [str], "optimal_heat_j_m2": list, "*": list})
            return {field: np.array(column) for field, column in columns.items()}
        except ValueError:
            raise InputError(f"{self.path / name} is damaged; delete it and run again") from None

    def _has(self, name: str) -> bool:
        """False if the stage is still to be made, and may be."""
        if name in self.ledger() and (self.path / name).is_file():
            return True
        self.check([name], clearing=False)
        return False

    def _check_same(self, stored: Mapping[str, object], origin: Path) -> None:
        old, new = BaseScenario.from_dict(stored), self.scenario
        if old.without_envelope(old.tree()) == old.tree():  # its cells come after all the other stages
            new = new.from_dict(new.without_envelope(new.to_dict()))
        if keys := differing_keys(new, old):
            raise InputError(
                f"{origin} holds a design that differs in {', '.join(keys)}; "
                "set those keys as they were to go on with it, or choose another --out; --restart discards it"
            )

    def _keep(self, contents: Mapping[str, bytes], *, clearing: bool = False) -> None:
        def record(ledger: Ledger) -> bytes:
            document = DESIGN.format.stamp() | {"sha256": ledger, "scenario": self.scenario.to_dict()}
            return (json.dumps(document) + "\n").encode()

        self.stage(contents)
        self.commit(record, clearing=clearing)
