"""What a comparison is made from, and the copies of it from which a stopped one goes on."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from guidance.runtime.errors import InputError
from guidance.runtime.formats import check_shape, digest, parse_json
from sim.comparison.contender import Contender, Untuned
from sim.comparison.stages import LAWS_FILE, Stages
from sim.study.manifest import Manifest
from skipline.api.study_inputs import (
    SCENARIO_FILE,
    StudyInputs,
    entry_files,
    scenario_copy,
    stored_copies,
)
from skipline.vehicles.kind import LawChoice
from skipline.vehicles.laws import shipped_laws


@dataclass(frozen=True, eq=False)
class ComparisonInputs:
    study: StudyInputs  # the cases and optima that every law shares
    asked: Sequence[LawChoice] | None  # None for the usual laws
    entrants: list[Contender | Untuned]

    def copies(self, stored: Mapping[str, bytes]) -> dict[str, bytes]:
        names = None if self.asked is None else [_name_anywhere(law) for law in self.asked]
        return {
            SCENARIO_FILE: scenario_copy(self.study.scenario, stored, resume=True),
            LAWS_FILE: json.dumps({"laws": names}).encode(),
        } | entry_files(self.study.entries)

    def manifest(self, copies: dict[str, bytes]) -> Manifest:
        identities = [
            [law.name, law.details if isinstance(law, Contender) else None] for law in self.entrants
        ]
        return replace(
            self.study.manifest(copies),
            law_name=", ".join(law.name for law in self.entrants),
            law_digest=digest(json.dumps(identities, sort_keys=True).encode()),
        )


def stored_laws(stages: Stages) -> list[str] | None:
    """As they were named, or None if they were the usual ones."""
    with suppress(KeyError, ValueError):
        check_shape(stored := parse_json(stored_copies(stages)[LAWS_FILE]), {"laws?": [str]})
        laws: list[str] | None = stored["laws"]
        return laws
    raise InputError(
        f"{stages.path} cannot tell its laws, such as a function given in Python; give them again"
    )


def _name_anywhere(law: Any) -> str | None:
    """With a file's whole path, so that it is found from any folder. An object has none."""
    if not isinstance(law, str | Path):
        return None
    if isinstance(law, str) and law.removesuffix(":fixed") in shipped_laws():
        return law
    is_file = any(Path(name).expanduser().is_file() for name in (str(law), str(law).rpartition(":")[0]))
    return str(Path(law).expanduser().absolute()) if is_file else str(law)
