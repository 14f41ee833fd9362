"""The one owner of an output folder: a study, a comparison, corridor data, design stages or an export.

It replaces or deletes only what its record lists, and never an input. New files are written beside their
places, and take them together with the record, so a run that is killed leaves the old state or the new.
"""

import itertools
import json
import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from guidance.runtime import files
from guidance.runtime.errors import InputError
from guidance.runtime.files import locking
from guidance.runtime.folder_kinds import FolderKind, Ledger, ledger_of
from guidance.runtime.formats import check_shape, digest, file_digest

_SCRATCH_FOLDER = re.compile(r"\.(comparison|corridor)-[a-z0-9_]{8}")  # what a killed 0.1.0 left

_log = logging.getLogger("skipline")


class OutputFolder:
    def __init__(self, path: Path, kind: FolderKind) -> None:
        self.path, self.kind = path, kind
        self.record_path = path / kind.record
        self._decided = path / f".{kind.record}.next"  # once it exists, the new files take their places
        self._staged: dict[str, str] = {}

    def has_record(self) -> bool:
        return self.record_path.is_file()

    def record(self, shape: Mapping[str, Any] | None = None, fix: str = "choose another folder") -> Any:
        """The record, checked against `shape` as by `check_shape`."""
        if not self.has_record():
            raise InputError(f"{self.path} is not {self.kind.noun}: it has no {self.kind.record}")
        try:
            record = self.kind.parse(self.record_path, self.record_path.read_bytes())
            check_shape(record, dict(shape or {}))
        except InputError:
            raise
        except ValueError as error:
            raise InputError(
                f"{self.record_path} is damaged or is not from skipline {self.kind.command} ({error}); {fix}"
            ) from None
        return record

    def ledger(self) -> Ledger:
        """The files that an earlier run wrote here."""
        return self.kind.ledger(self.path, self.record()) if self.has_record() else {}

    def settle(self) -> None:
        """Call before a writer reads the record: it completes a change that a kill cut short."""
        files.check_writable(self.path, folder=True)
        if self._decided.exists():
            with self.locked():
                pass

    def check(
        self, names: Iterable[str], *, clearing: bool, known: Mapping[str, bytes] | None = None
    ) -> None:
        """Refuse, touching nothing, unless these files may be written and, if `clearing`, all others deleted.

        `known` has the contents that are settled already: an input may be written again as it is.
        """
        self.settle()
        digests = dict.fromkeys(names, "") | {name: digest(data) for name, data in (known or {}).items()}
        self._check(digests, self.ledger(), clearing)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out, and clear away what a killed one left. An unused new folder is removed."""
        place = files.followed(self.path)
        new_folders = [folder for folder in (place, *place.parents) if not folder.exists()]
        try:
            place.mkdir(parents=True, exist_ok=True)
            with locking(self.path):
                self._tidy()
                try:
                    yield
                finally:
                    self._tidy()
        finally:
            for folder in new_folders:
                with suppress(OSError):
                    folder.rmdir()

    @contextmanager
    def staging(self, name: str) -> Iterator[Path]:
        """Under the lock: yield the scratch path of a file that `commit` will put in its place."""
        scratch = files.scratch_beside(self.path / name)
        with files.filling(scratch, self.path / name):
            yield scratch
        self._staged[name] = file_digest(scratch)

    def stage(self, contents: Mapping[str, bytes]) -> None:
        for name, content in contents.items():
            with self.staging(name) as scratch:
                scratch.write_bytes(content)

    def commit(self, record: Callable[[Ledger], bytes], *, clearing: bool = False) -> None:
        """Put the staged files in their places, with the record of all that are then the folder's own."""
        old, staged = self.ledger(), self._staged
        self._check(staged, old, clearing)
        content = record(({} if clearing else old) | staged)
        with files.filling(scratch := files.scratch_beside(self.record_path), self.record_path):
            scratch.write_bytes(content)
        for name in old.keys() if clearing else old.keys() & staged.keys():
            if self._is_edited(name, old) and not self._holds(name, staged.get(name)):
                self._set_aside(name)
            if name not in staged:
                self.remove(name)
        scratch.replace(self._decided)
        self._staged = {}
        self._complete()

    def remove(self, name: str) -> None:
        """Delete an own file, and its subfolder if nothing else is in it."""
        (self.path / name).unlink(missing_ok=True)
        if "/" in name:
            with suppress(OSError):
                (self.path / name).parent.rmdir()

    def is_own_name(self, name: str) -> bool:
        return name == self.kind.record or bool(re.fullmatch(self.kind.names, name))

    def _check(self, new: Mapping[str, str], old: Ledger, clearing: bool) -> None:
        for name in [self.kind.record, *new, *(old if clearing else ())]:
            path = self.path / name
            if name in old and self._holds(name, new.get(name)):
                continue
            files.check_not_input(path)
            is_own = path.is_file() and (name in old or name == self.kind.record)
            if not is_own and name not in new and name != self.kind.record:
                continue
            is_taken = not is_own and (path.exists() or path.is_symlink())
            if is_taken or (self.kind.refuses_edits and self._is_edited(name, old)):
                fault = f"is in the way and is not from skipline {self.kind.command}"
                raise InputError(
                    f"{path} {fault if is_taken else 'was edited'}; move it, or choose another folder"
                )
            files.check_not_owned(path, besides=self.record_path)

    def _holds(self, name: str, sha256: str | None) -> bool:
        return bool(sha256) and (self.path / name).is_file() and file_digest(self.path / name) == sha256

    def _is_edited(self, name: str, ledger: Ledger) -> bool:
        is_judged = ledger.get(name) and name not in self.kind.repaired and (self.path / name).is_file()
        return bool(is_judged) and not self._holds(name, ledger[name])

    def _set_aside(self, name: str) -> None:
        path = self.path / name
        choices = (path.with_stem(f"{path.stem}.edited-{number}") for number in itertools.count(1))
        free = next(choice for choice in choices if not choice.exists() and not choice.is_symlink())
        path.rename(free)
        _log.warning("%s was changed after it was written, so it is kept as %s", path, free.name)

    def _complete(self) -> None:
        """Every step can be repeated after a kill."""
        if not self._decided.exists():
            return
        listed = ledger_of(json.loads(self._decided.read_bytes()))
        for name, scratch in self._scratch_files():
            if name in listed and name != self.kind.record:
                scratch.replace(self.path / name)
        self._decided.replace(self.record_path)

    def _tidy(self) -> None:
        self._complete()
        self._staged = {}
        for _, scratch in self._scratch_files():
            self.remove(scratch.relative_to(self.path).as_posix())
        for folder in self.path.glob(".*-*"):
            if _SCRATCH_FOLDER.fullmatch(folder.name) and folder.is_dir() and not folder.is_symlink():
                self._remove_scratch_folder(folder)

    def _scratch_files(self) -> list[tuple[str, Path]]:
        """Each with the name of the file that it was to become."""
        found = []
        for path in (*self.path.glob(".*.partial"), *self.path.glob("[!.]*/.*.partial")):
            if match := files.SCRATCH_NAME.fullmatch(path.name):
                found.append((path.with_name(match[1]).relative_to(self.path).as_posix(), path))
        return [(name, path) for name, path in found if self.is_own_name(name)]

    def _remove_scratch_folder(self, folder: Path) -> None:
        for path in folder.iterdir():
            match = files.SCRATCH_NAME.fullmatch(path.name)
            if self.is_own_name(match[1] if match else path.name) and path.is_file():
                path.unlink()
        with suppress(OSError):
            folder.rmdir()
