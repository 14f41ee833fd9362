"""Stored files: their version, and writing so that a crash or a full disk never leaves half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from guidance.errors import InputError

PARTIAL_SUFFIX = ".partial"


def check_format_version(origin: object, version: object, readable: int) -> None:
    if version != readable:
        raise InputError(
            f"{origin} has format version {version!r}, and this release reads up to {readable}; "
            "upgrade Skipline"
        )


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block finishes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
