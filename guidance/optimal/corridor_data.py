"""Corridor data on disk: a folder with corridor.json, cases.csv and paths.parquet."""

import hashlib
import json
import shutil
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from guidance.arrays import Columns
from guidance.errors import InputError
from guidance.files import check_format_version

FORMAT = "skipline-corridor"
FORMAT_VERSION = 1
MANIFEST, CASES, PATHS = "corridor.json", "cases.csv", "paths.parquet"
_SCRATCH = ".corridor-"


@dataclass(frozen=True, eq=False)
class CorridorData:
    scenario: dict[str, Any]
    cases: Columns
    paths: Columns

    @cached_property
    def digest(self) -> str:
        """Of the numbers in `paths`, however they were compressed."""
        digest = hashlib.sha256()
        for name, column in sorted(self.paths.items()):
            digest.update(name.encode() + np.ascontiguousarray(column, dtype="<f8").tobytes())
        return digest.hexdigest()


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def check_replaceable(folder: Path) -> None:
    """Only an empty folder or earlier corridor data may be written over."""
    names = {path.name for path in folder.glob("*") if not path.name.startswith(_SCRATCH)}
    if names - {MANIFEST, CASES, PATHS} or (names and MANIFEST not in names):
        raise InputError(f"{folder} holds files that are not corridor data; choose a new or empty folder")


def save_corridor(data: CorridorData, folder: Path) -> None:
    """Everything is written beside the folder first, so a failure leaves what was there."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    check_replaceable(folder)
    folder.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=folder if folder.is_dir() else folder.parent))
    try:
        csv.write_csv(pa.table(data.cases), scratch / CASES)
        # Few values recur in these; the rest compress best with their bytes regrouped.
        repeating = ["case", "arc", "range_m"]
        parquet.write_table(
            pa.table(data.paths),
            scratch / PATHS,
            compression="zstd",
            compression_level=15,
            use_dictionary=repeating,
            use_byte_stream_split=[name for name in data.paths if name not in repeating],
        )
        digests = {name: _sha256(scratch / name) for name in (CASES, PATHS)}
        manifest = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "sha256": digests,
            "scenario": data.scenario,
        }
        (scratch / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
        folder.mkdir(exist_ok=True)
        for name in (PATHS, CASES, MANIFEST):
            (scratch / name).replace(folder / name)
    finally:
        shutil.rmtree(scratch)


def load_corridor(folder: Path) -> CorridorData:
    import pyarrow as pa
    from pyarrow import csv, parquet

    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder} is not corridor data: it has no {MANIFEST}; make some with skipline corridor"
        )
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        check_format_version(folder, manifest["format_version"], FORMAT_VERSION)
        for name in (CASES, PATHS):
            if _sha256(folder / name) != manifest["sha256"][name]:
                raise ValueError(f"{name} was changed after it was written: its checksum differs")
        text_columns = csv.ConvertOptions(column_types={"status": pa.string(), "reason": pa.string()})
        tables = (
            csv.read_csv(folder / CASES, convert_options=text_columns),
            parquet.read_table(folder / PATHS),
        )
        cases, paths = ({name: table[name].to_numpy() for name in table.column_names} for table in tables)
        return CorridorData(dict(manifest["scenario"]), cases, paths)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).splitlines()[0]
        raise InputError(
            f"the corridor data in {folder} is damaged ({cause}); restore it or map it again"
        ) from None
