"""Results on their way out: strict JSON, history files, and a check that a path can be written."""

import csv
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from guidance.errors import InputError
from guidance.files import atomic_path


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


def check_writable(path: Path | None, *, folder: bool = False) -> None:
    """Refuse, before long work starts, an output that could not be written. Creates nothing."""
    if path is None:
        return
    if path.exists() and not (path.is_dir() if folder else path.is_file()):
        raise InputError(
            f"cannot write {path}: it exists and is not a {'folder' if folder else 'plain file'}"
        )
    start = path if folder else path.parent
    nearest = next(place for place in (start, *start.absolute().parents) if place.exists())
    if not nearest.is_dir():
        raise InputError(f"cannot write {path}: {nearest} is not a folder")
    for place in (nearest, path):
        if place.exists() and not os.access(place, os.W_OK):
            raise InputError(f"cannot write {path}: {place} is read-only; choose another place")


def write_history(path: Path, columns: Mapping[str, Any]) -> None:
    """Write equally long numeric arrays as CSV, in digits that read back exactly: all or nothing."""
    check_writable(path)
    with atomic_path(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*(column.tolist() for column in columns.values()), strict=True))
