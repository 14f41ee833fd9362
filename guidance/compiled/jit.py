"""Decorators for compiled code, with a disk cache that follows callees.

numba's own cache watches only the file of the cached function and lives beside it, so it goes stale when
a callee changes and fails in a read-only install. Here the key covers every first-party module that the
kernel's module imports, and the files live in the user's cache folder.
"""

import functools
import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("skipline")
_ROOT = Path(__file__).resolve().parents[2]
_FIRST_PARTY_IMPORT = re.compile(r"^from ((?:guidance|fits|sim)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def formula(function: Function) -> Function:
    """Keep a plain Python function, and let kernels inline it for whatever types they pass.

    It does no reference counting, so it cannot allocate, and may return an array only to another formula.
    """
    return cast(Function, register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function))


def routine(function: Function) -> Function:
    """Like `formula`, for a function that allocates or is too large to inline."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=False, _nrt=True)(function))


def kernel(description: str) -> Callable[[Function], Function]:
    """Compile an entry point on first use, cache it on disk and run it without the GIL."""

    def decorate(function: Function) -> Function:
        dispatcher: Any = numba.njit(error_model="numpy", nogil=True)(function)
        if not numba.config.DISABLE_JIT and _cache_folder() is not None:
            dispatcher._cache = _KernelCache(function, description)
        return cast(Function, dispatcher)

    return decorate


@functools.cache
def _cache_folder() -> Path | None:
    """The first writable choice, or None: kernels then compile in every process."""
    chosen = os.environ.get("SKIPLINE_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen) if chosen else platformdirs.user_cache_path("skipline")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        _log.warning("cannot write to %s, so compiled code is not kept; set SKIPLINE_CACHE_DIR", folder)
        return None
    return folder


@functools.cache
def _source_digest(source: Path) -> str:
    """Hash of a module and of the first-party modules it reaches through `from ... import`."""
    texts: dict[Path, str] = {}
    waiting = [source]
    while waiting:
        path = waiting.pop()
        if path in texts or not path.is_file():
            continue
        texts[path] = path.read_text(encoding="utf-8")
        for module, names in _FIRST_PARTY_IMPORT.findall(texts[path]):
            location = _ROOT.joinpath(*module.split("."))
            waiting.append(location.with_suffix(".py"))
            waiting.extend(location / f"{name}.py" for name in re.findall(r"\w+", names))
    return hashlib.sha256("".join([numba.__version__, *sorted(texts.values())]).encode()).hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = function.__code__.co_filename
        self._digest = _source_digest(Path(self._py_file).resolve())

    def get_cache_path(self) -> str:
        return str(cast(Path, _cache_folder()) / self._digest)

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return "kernel"

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func)


class _CacheFiles(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _KernelCache(caching.FunctionCache):
    _impl_class = _CacheFiles

    def __init__(self, function: Callable[..., Any], description: str) -> None:
        super().__init__(function)
        self._description = description

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            compiled = super().load_overload(sig, target_context)
        except Exception:  # A damaged cache file can raise anything; compiling again repairs it.
            self.flush()
            compiled = None
        if compiled is None:
            _log.info("compiling %s for this machine (first use only)", self._description)
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            _log.warning("compiled code is not kept: %s", error)
