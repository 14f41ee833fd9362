"""study.json: what a study is, and which files in its folder are its own."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from guidance.errors import InputError

FORMAT = "skipline-study"
VERSION = 1
MAX_CASES = 100_000_000
MAX_SEED = 2**53  # JSON readers keep whole numbers exact up to here

_CHUNK_CASES = 4096
_OPTIMAL_CHUNK_LIMITS = (10, 500)  # an optimum takes hundreds of times longer than a flight
_OWN_FILE = re.compile(r"(inputs/)?\w[\w.-]*")


@dataclass(frozen=True)
class Manifest:
    cases: int
    seed: int
    optimal_cases: int
    scenario_name: str
    scenario_digest: str
    law_name: str
    law_digest: str
    entries_digest: str | None
    code_digest: str
    files: list[str]

    def chunks(self) -> list[range]:
        """The cases that are computed and saved together."""
        fewest, most = _OPTIMAL_CHUNK_LIMITS
        optimal_step = min(most, max(fewest, self.optimal_cases // 2000))
        starts = [
            *range(0, self.optimal_cases, optimal_step),
            *range(self.optimal_cases, self.cases, _CHUNK_CASES),
        ]
        return [range(start, stop) for start, stop in zip(starts, [*starts[1:], self.cases], strict=True)]

    def changes_from(self, stored: "Manifest") -> list[str]:
        """In words, what makes this another study than the stored one."""
        digests = {"scenario_digest": "scenario", "law_digest": "law", "entries_digest": "entry list"}
        numbers = {"seed": "seed", "cases": "number of cases", "optimal_cases": "number of optima"}
        ours, theirs = asdict(self), asdict(stored)
        return [f"the {word}" for key, word in digests.items() if ours[key] != theirs[key]] + [
            f"the {word} (was {theirs[key]}, now {ours[key]})"
            for key, word in numbers.items()
            if ours[key] != theirs[key]
        ]

    def to_bytes(self) -> bytes:
        return (json.dumps({"format": FORMAT, "version": VERSION} | asdict(self), indent=2) + "\n").encode()

    @classmethod
    def read(cls, path: Path) -> "Manifest":
        try:
            content = json.loads(path.read_bytes())
            ours = content.pop("format") == FORMAT
            version = content.pop("version")
            newer = ours and version > VERSION
            manifest = cls(**content) if ours and not newer else None
            sound = manifest is not None and manifest._is_sound()
        except (ValueError, KeyError, TypeError, AttributeError):
            newer = sound = False
        if newer:
            raise InputError(
                f"{path} has format version {version} but this Skipline reads {VERSION}; upgrade it"
            )
        if not sound or manifest is None:
            raise InputError(f"{path} is damaged or is not a Skipline study; choose another folder")
        return manifest

    def _is_sound(self) -> bool:
        return (
            all(isinstance(number, int) for number in (self.cases, self.seed, self.optimal_cases))
            and 0 <= self.optimal_cases <= self.cases <= MAX_CASES
            and all(_OWN_FILE.fullmatch(name) for name in self.files)
        )
