"""Results on their way out: strict JSON and history files."""

import csv
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from guidance.runtime.files import atomic_path


def to_json(result: Mapping[str, object]) -> str:
    """Strict JSON: NaN and infinity become null, arrays lists, paths text."""
    return json.dumps(_plain(result), indent=2, allow_nan=False)


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def write_history(path: Path, columns: Mapping[str, Any]) -> None:
    """Write equally long numeric arrays as CSV, in digits that read back exactly: all or nothing."""
    with atomic_path(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*(column.tolist() for column in columns.values()), strict=True))
