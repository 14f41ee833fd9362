"""A study's folder. Only files that its manifest lists are ever replaced or deleted."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from guidance.errors import InputError
from guidance.files import PARTIAL_SUFFIX, atomic_path
from sim.study.manifest import Manifest

MANIFEST = "study.json"
TABLE = "cases.parquet"
CSV = "cases.csv"
SUMMARY = "summary.json"
MAX_CSV_CASES = 100_000

_CHUNKS = "chunks"
_CHUNK_NAME = re.compile(r"cases-\d+-\d+\.parquet")
_SCRATCH_NAME = re.compile(rf"\.(.+)\.\d+{re.escape(PARTIAL_SUFFIX)}")
_FEWEST_BYTES_PER_CASE = 300  # the table and its chunks, before any dispersion adds a column


def table_files(cases: int) -> list[str]:
    return [SUMMARY, TABLE, *([CSV] if cases <= MAX_CSV_CASES else [])]


class StudyFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def holds_study(self) -> bool:
        return (self.path / MANIFEST).is_file()

    def manifest(self) -> Manifest:
        if not self.holds_study():
            raise InputError(f"{self.path} is not a study: it has no {MANIFEST}")
        return Manifest.read(self.path / MANIFEST)

    def summary(self) -> dict[str, Any]:
        self.manifest()
        try:
            summary: dict[str, Any] = json.loads((self.path / SUMMARY).read_bytes())
        except (FileNotFoundError, ValueError) as error:
            raise InputError(
                f"this study is not finished; run `skipline montecarlo --out {self.path} --resume`"
            ) from error
        return summary

    def chunk_path(self, numbers: range) -> Path:
        return self.path / _CHUNKS / f"cases-{numbers.start:09d}-{numbers.stop - 1:09d}.parquet"

    def write(self, name: str, content: bytes) -> None:
        with atomic_path(self.path / name) as scratch:
            scratch.write_bytes(content)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out. The system drops the lock when its process dies, so it cannot go stale."""
        self.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.path / ".study.lock")
        try:
            lock.acquire(timeout=0)
        except Timeout as error:
            raise InputError(
                f"another run is writing to {self.path}; wait for it or choose another folder"
            ) from error
        try:
            yield
        finally:
            lock.release()

    def check(self, manifest: Manifest, *, resume: bool, overwrite: bool) -> None:
        """Refuse, touching nothing, unless this study may be written here."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file; a study needs a folder")
        stored = self.manifest() if self.holds_study() else None
        if stored and resume:
            self._check_unchanged(manifest, stored)
            return
        if stored and not overwrite:
            raise InputError(
                f"{self.path} already holds a study; add --resume to finish it or --overwrite to replace it"
            )
        own = [*stored.files, _CHUNKS] if stored else []
        for name in [*manifest.files, _CHUNKS]:
            if name not in own and (self.path / name).exists():
                raise InputError(
                    f"{self.path / name} is in the way and is not a study's; choose another folder"
                )
        if not stored:
            self._check_room(manifest.cases)

    def begin(self, manifest: Manifest, inputs: Mapping[str, bytes], *, resume: bool) -> None:
        """Claim the folder after `check`, under the lock. The manifest goes first: it owns what follows."""
        if self.holds_study():
            stored = self.manifest()
            self._remove_scratch([MANIFEST, *stored.files])
            if not resume:
                self.remove_chunks()
                for name in stored.files:
                    (self.path / name).unlink(missing_ok=True)
        if not (resume and self._has_rows()):
            self.write(MANIFEST, manifest.to_bytes())
        for name, content in inputs.items():
            self.write(name, content)

    def remove_chunks(self) -> None:
        for path in self._chunk_files():
            path.unlink()
        with suppress(OSError):  # missing, or someone keeps a file of their own there
            (self.path / _CHUNKS).rmdir()

    def _chunk_files(self) -> list[Path]:
        return [path for path in (self.path / _CHUNKS).glob("*") if _CHUNK_NAME.fullmatch(path.name)]

    def _has_rows(self) -> bool:
        return (self.path / TABLE).exists() or bool(self._chunk_files())

    def _remove_scratch(self, own_files: list[str]) -> None:
        """What a killed run left half written."""
        names = {Path(name).name for name in own_files}
        for folder in {self.path / _CHUNKS, *((self.path / name).parent for name in own_files)}:
            for path in folder.glob(f".*{PARTIAL_SUFFIX}"):
                match = _SCRATCH_NAME.fullmatch(path.name)
                if match and (match[1] in names or _CHUNK_NAME.fullmatch(match[1])):
                    path.unlink()

    def _check_unchanged(self, manifest: Manifest, stored: Manifest) -> None:
        changes = manifest.changes_from(stored)
        if manifest.code_digest != stored.code_digest and self._chunk_files():
            changes.append("Skipline itself")
        if changes:
            raise InputError(
                f"cannot resume {self.path}: {' and '.join(changes)} changed; "
                "go back to what it was, or start afresh with --overwrite or another folder"
            )

    def _check_room(self, cases: int) -> None:
        nearest = next(path for path in (self.path, *self.path.absolute().parents) if path.exists())
        needed, free = cases * _FEWEST_BYTES_PER_CASE, shutil.disk_usage(nearest).free
        if needed > free:
            raise InputError(
                f"{cases:,} cases need over {needed / 1e6:,.0f} MB; {nearest} has {free / 1e6:,.0f} MB free"
            )
