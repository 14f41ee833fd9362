"""A comparison's folder. It is written whole or not at all, and only its own files are ever replaced."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from guidance.errors import InputError
from skipline.outputs import check_writable

FORMAT, VERSION = "skipline-comparison", 1
SUMMARY, TABLE, PAGE = "comparison.json", "comparison.csv", "comparison.html"
PLOT, SCENARIO = "comparison.png", "comparison-scenario.toml"

_OWN = re.compile(r"comparison\.(json|csv|html|png)|comparison-scenario\.toml|law-\d+\.(parquet|csv)")


def cases_file(number: int) -> str:
    return f"law-{number}.parquet"


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    if not path.is_file():
        raise InputError(f"{folder} is not a comparison: it has no {SUMMARY}")
    try:
        summary: dict[str, Any] = json.loads(path.read_bytes())
        is_newer = summary["format"] == FORMAT and summary["version"] > VERSION
        is_sound = is_newer or (summary["format"] == FORMAT and all(map(_OWN.fullmatch, summary["files"])))
    except (ValueError, KeyError, TypeError):
        is_sound = False
    if not is_sound:
        raise InputError(f"{path} is damaged or is not a Skipline comparison; choose another folder")
    if is_newer:
        raise InputError(
            f"{path} has format version {summary['version']} but this Skipline reads {VERSION}; upgrade it"
        )
    return summary


def replaceable_files(folder: Path, overwrite: bool) -> list[str]:
    """The files of any comparison that is there. Refuses, touching nothing, if none may be written."""
    check_writable(folder, folder=True)
    own = read_summary(folder)["files"] if (folder / SUMMARY).exists() else []
    if own and not overwrite:
        raise InputError(f"{folder} already holds a comparison; add --overwrite to replace it")
    for path in sorted(folder.glob("*")):
        if _OWN.fullmatch(path.name) and path.name not in own:
            raise InputError(f"{path} is in the way and is not a comparison's; choose another folder")
    return own


@contextmanager
def staging(folder: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch folder whose files take their places only if the block finishes."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".comparison-", dir=folder) as scratch:
            yield Path(scratch)
            old = replaceable_files(folder, overwrite)  # another run may have come first
            new = sorted((path.name for path in Path(scratch).iterdir()), key=SUMMARY.__eq__)
            for name in new:
                (Path(scratch) / name).replace(folder / name)
            for name in set(old) - set(new):
                (folder / name).unlink(missing_ok=True)
    finally:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
