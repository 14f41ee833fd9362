"""study.json: what a study is. The folder adds which files are its own."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

MAX_CASES = 100_000_000
MAX_SEED = 2**53  # JSON readers keep whole numbers exact up to here

_CHUNK_CASES = 4096
_OPTIMAL_CHUNK_LIMITS = (10, 500)  # an optimum takes hundreds of times longer than a flight
_WORTH_SAVING = 25  # optima; saving a chunk takes as long as several of the quickest
_SHARED_AMONG = 8  # chunks, so that the workers still end together


@dataclass(frozen=True)
class Manifest:
    """The digests are of the copies in the folder as they were stored, so no later release changes them."""

    cases: int
    seed: int
    optimal_cases: int
    scenario_name: str
    scenario_digest: str
    law_name: str
    law_digest: str
    entries_digest: str | None
    code_digest: str

    @classmethod
    def shape(cls) -> dict[str, Any]:
        return {field.name: field.type for field in fields(cls)}

    def chunks(self) -> list[range]:
        """The cases that are computed and saved together."""
        fewest, most = _OPTIMAL_CHUNK_LIMITS
        worth_saving = min(_WORTH_SAVING, self.optimal_cases // _SHARED_AMONG)
        optimal_step = min(most, max(fewest, worth_saving, self.optimal_cases // 2000))
        starts = [
            *range(0, self.optimal_cases, optimal_step),
            *range(self.optimal_cases, self.cases, _CHUNK_CASES),
        ]
        return [range(start, stop) for start, stop in zip(starts, [*starts[1:], self.cases], strict=True)]

    def changes_from(self, stored: "Manifest", scenario_keys: Sequence[str] = ()) -> list[str]:
        """In words, what makes this another study than the stored one. The keys are those that differ."""
        scenario = f"scenario (in {', '.join(scenario_keys)})" if scenario_keys else "scenario"
        digests = {"scenario_digest": scenario, "law_digest": "law", "entries_digest": "entry list"}
        numbers = {"seed": "seed", "cases": "number of cases", "optimal_cases": "number of optima"}
        ours, theirs = asdict(self), asdict(stored)
        return [f"the {word}" for key, word in digests.items() if ours[key] != theirs[key]] + [
            f"the {word} (was {theirs[key]}, now {ours[key]})"
            for key, word in numbers.items()
            if ours[key] != theirs[key]
        ]
