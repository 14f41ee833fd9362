"""The folder of an export. Its record, export.json, says which files a later export may replace."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from guidance.errors import InputError
from guidance.files import atomic_path
from skipline.outputs import check_writable, to_json

RECORD_FILE = "export.json"
FORMAT = "skipline-export"
FORMAT_VERSION = 1


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse if writing these files would destroy anything but an earlier export's own, unedited."""
    check_writable(folder, folder=True)
    digests = _recorded_digests(folder / RECORD_FILE)
    for name in names:
        path = folder / name
        check_writable(path)
        if path.is_symlink() or (path.exists() and _digest(path.read_bytes()) != digests.get(name)):
            raise _in_the_way(path)


def write_folder(folder: Path, files: Mapping[str, bytes], summary: Mapping[str, object]) -> None:
    """Every file is written in full before any takes its place."""
    record = {"format": FORMAT, "format_version": FORMAT_VERSION, **summary}
    record["files"] = {name: _digest(content) for name, content in files.items()}
    new_folders = [place for place in (folder, *folder.parents) if not place.exists()]
    try:
        with ExitStack() as stack:
            for name, content in {RECORD_FILE: f"{to_json(record)}\n".encode(), **files}.items():
                stack.enter_context(atomic_path(folder / name)).write_bytes(content)
    except BaseException:
        for place in new_folders:
            with suppress(OSError):
                place.rmdir()
        raise


def _recorded_digests(path: Path) -> dict[str, str]:
    check_writable(path)
    if path.is_symlink():
        raise _in_the_way(path)
    if not path.exists():
        return {}
    try:
        record = json.loads(path.read_bytes())
        name, version = record["format"], record["format_version"]
        digests = dict(record["files"]) if version == FORMAT_VERSION else {}
    except (ValueError, KeyError, TypeError):
        raise _in_the_way(path) from None
    if name != FORMAT:
        raise _in_the_way(path)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version!r}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade Skipline, or choose another folder"
        )
    return digests


def _in_the_way(path: Path) -> InputError:
    return InputError(f"{path} was edited or is not from skipline export; move it, or choose another folder")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
