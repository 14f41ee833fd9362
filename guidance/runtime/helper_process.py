"""A second Python process, for work that would hold the interpreter's lock, such as drawing."""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Self, TypeVar

from guidance.runtime.stopping import result_of

Result = TypeVar("Result")

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class HelperProcess:
    """It only saves time: a task that fails there, for whatever reason, is run here instead.

    `multiprocessing` would run the program's main script again, and could not be stopped within a task.
    """

    def __init__(self) -> None:
        self._courier = ThreadPoolExecutor(1, thread_name_prefix="skipline-helper")
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable or "", "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            )

    def start(self, task: Callable[[], Result]) -> Callable[[], Result]:
        """Returns a function that waits for the result. Tasks run in turn, and must have no side effects."""
        future = self._courier.submit(self._run_there, task)

        def result() -> Result:
            with suppress(Exception):
                return result_of(future)
            return task()

        return result

    def _run_there(self, task: Callable[[], Result]) -> Result:
        process = self._process
        if not (process and process.stdin and process.stdout):
            raise ChildProcessError("the helper did not start")
        process.stdin.write(pickle.dumps(task))
        process.stdin.flush()
        result: Result = pickle.load(process.stdout)
        return result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.kill()
        self._courier.shutdown(cancel_futures=True)
        if self._process:
            with suppress(OSError):  # a task may be left half written
                self._process.__exit__(None, None, None)
            self._process.wait()


def _serve() -> None:
    """Until a task fails or the other process ends."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with os.fdopen(os.dup(1), "wb") as results:
        os.dup2(2, 1)  # so that nothing printed mixes with them
        while True:
            task: Callable[[], Any] = pickle.load(sys.stdin.buffer)
            results.write(pickle.dumps(task()))
            results.flush()


if __name__ == "__main__":
    _serve()
