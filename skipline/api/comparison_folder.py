"""A comparison's folder. Its record, comparison.json, is also its summary."""

from pathlib import Path
from typing import Any

from guidance.runtime.errors import InputError
from guidance.runtime.folder_kinds import COMPARISON, Ledger
from guidance.runtime.output_folder import OutputFolder
from sim.study.summary_shape import DECLARED, RATE, RESULTS
from skipline.reporting.outputs import to_json

SUMMARY, TABLE, PAGE = COMPARISON.record, "comparison.csv", "comparison.html"
PLOT, SCENARIO = "comparison.png", "comparison-scenario.toml"

_LAW_SHAPE = {"name": str, "success": RATE, "arrived": RATE, "results": RESULTS}
_SHAPE = {
    "files": [str],
    "cases": int,
    "declared?": DECLARED,
    "laws": [_LAW_SHAPE | {"time_per_call_s": object, "bytes": object}],
}


def cases_file(number: int, suffix: str = "parquet") -> str:
    return f"law-{number}.{suffix}"


class ComparisonFolder(OutputFolder):
    def __init__(self, path: Path) -> None:
        super().__init__(path, COMPARISON)

    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = self.record(_SHAPE, "restore it, or compare again in another folder")
        return summary

    def check_replaceable(self, overwrite: bool) -> None:
        """The number of laws is not settled yet, so every name that a law's file could have counts."""
        self.settle()
        if self.ledger() and not overwrite:
            raise InputError(f"{self.path} already holds a comparison; add --overwrite to replace it")
        found = [path.name for path in sorted(self.path.glob("law-*")) if self.is_own_name(path.name)]
        self.check([TABLE, PAGE, PLOT, SCENARIO, *found], clearing=True)

    def finish(self, summary: dict[str, Any]) -> None:
        def record(ledger: Ledger) -> bytes:
            listing = {"files": sorted([SUMMARY, *ledger]), "sha256": ledger}
            return f"{to_json(COMPARISON.format.stamp() | summary | listing)}\n".encode()

        self.commit(record, clearing=True)
