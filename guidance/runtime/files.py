"""Writing a file whole or not at all, never over an input or another output's own; and locking a folder."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import combinations
from pathlib import Path

from guidance.runtime.errors import InputError
from guidance.runtime.folder_kinds import owner_of
from guidance.runtime.input_files import is_input, is_same_file

SCRATCH_NAME = re.compile(r"\.(.+)\.\d+\.partial")
_LONGEST_STEM = 56  # characters of up to four bytes each; a file's name may have 255 bytes

LOCK_FILE = ".skipline.lock"


def followed(path: Path) -> Path:
    """Where the path's links lead, even if nothing is there yet."""
    return Path(os.path.realpath(path))


def check_writable(path: Path | None, *, folder: bool = False) -> None:
    """Refuse, before long work starts, an output that could not or may not be written. Creates nothing."""
    if path is None:
        return
    target = followed(path)
    if target.is_symlink():
        raise InputError(f"cannot write {path}: its links go round in a circle")
    if path.exists() and not (path.is_dir() if folder else path.is_file()):
        raise InputError(
            f"cannot write {path}: it exists and is not a {'folder' if folder else 'plain file'}"
        )
    nearest = nearest_existing(target if folder else target.parent)
    if not nearest.is_dir():
        raise InputError(f"cannot write {path}: {nearest} is not a folder")
    for place in (nearest, path):
        if place.exists() and not os.access(place, os.W_OK):
            raise InputError(f"cannot write {path}: {place} is read-only; choose another place")
    if not folder:
        check_not_input(path)
    check_not_owned(path)


def check_apart(**outputs: Path | None) -> None:
    """Refuse two outputs, each given by what it holds, that would be one file."""
    named = [(what, followed(path)) for what, path in outputs.items() if path]
    for (first, path), (second, other) in combinations(named, 2):
        if path.is_relative_to(other) or other.is_relative_to(path) or is_same_file(path, other):
            raise InputError(
                f"cannot write both the {first} and the {second} to {other}; give each its own name"
            )


def nearest_existing(path: Path) -> Path:
    return next(place for place in (path, *path.absolute().parents) if place.exists())


def check_not_input(path: Path) -> None:
    if is_input(path):
        raise InputError(f"cannot write {path}: it is an input of this run; choose another place")


def check_not_owned(path: Path, besides: Path | None = None) -> None:
    """`besides` is the record of the folder that is writing."""
    if owner := owner_of(followed(path), besides and followed(besides)):
        kind, folder = owner
        raise InputError(f"cannot write {path}: it belongs to {kind.noun}, in {folder}; choose another place")


def scratch_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:_LONGEST_STEM]}.{os.getpid()}.partial")


@contextmanager
def filling(scratch: Path, shown_as: Path) -> Iterator[None]:
    """The block writes `scratch`, which is then safe on the disk. A failure names `shown_as`."""
    try:
        scratch.parent.mkdir(parents=True, exist_ok=True)
        yield
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
    except OSError as error:
        if error.filename not in (None, str(scratch), scratch):
            raise
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(error.errno, cause, str(shown_as)) from error


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces the user's file `path`, or its link's target, if the block ends."""
    check_writable(path)
    target = followed(path)
    scratch = scratch_beside(target)
    try:
        with filling(scratch, path):
            yield scratch
        with suppress(OSError):  # there is no earlier file, or the file system has no modes
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def locking(folder: Path) -> Iterator[None]:
    """The system drops the lock when its process dies, so it cannot go stale. It leaves no file."""
    from filelock import FileLock, Timeout

    path, busy = (
        folder / LOCK_FILE,
        f"another run is writing to {folder}; wait for it or choose another place",
    )
    lock = FileLock(path)
    with path.open("ab") as found:
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(busy) from None
        # A run that was leaving may have removed the file, and a lock on that file keeps nobody out.
        is_held = path.exists() and os.path.samestat(os.fstat(found.fileno()), path.stat())
    try:
        if not is_held:
            raise InputError(busy)
        yield
    finally:
        if is_held:
            with suppress(OSError):  # Windows removes no open file; there filelock does it on release
                path.unlink()
        lock.release()
