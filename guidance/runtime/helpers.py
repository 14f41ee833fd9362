"""Other Python processes, for work that would hold the interpreter's lock, such as drawing."""

import gc
import os
import pickle
import queue
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Self, TypeVar

from guidance.runtime.stopping import result_of

Result = TypeVar("Result")

CAN_HELP = sys.platform == "linux"  # elsewhere a fork is unsafe, or there is none
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class Helpers:
    """They only save time: a task that fails there, for whatever reason, is run here instead.

    One process runs `prepare` and then forks the others. `multiprocessing` would run the program's main
    script again, and could not be stopped within a task.
    """

    def __init__(self, prepare: Callable[[], object], count: int) -> None:
        self._idle: queue.SimpleQueue[socket.socket] = queue.SimpleQueue()
        self._leaving = ExitStack()
        pairs = [socket.socketpair() for _ in range(count)]
        for ours, _ in pairs:
            self._idle.put(self._leaving.enter_context(ours))
        self._couriers = ThreadPoolExecutor(count, thread_name_prefix="skipline-helper")
        self._leaving.callback(self._couriers.shutdown, cancel_futures=True)
        with suppress(OSError):
            process = _launched(prepare, [theirs.fileno() for _, theirs in pairs])
            self._leaving.callback(_end, process)
        for _, theirs in pairs:
            theirs.close()

    def start(self, task: Callable[[], Result]) -> Callable[[], Result]:
        """Returns a function that waits for the result. The task must have no side effects."""
        future = self._couriers.submit(self._run_there, task)

        def result() -> Result:
            with suppress(Exception):
                return result_of(future)
            return task()

        return result

    def _run_there(self, task: Callable[[], Result]) -> Result:
        channel = self._idle.get()
        try:
            channel.sendall(pickle.dumps(task), socket.MSG_NOSIGNAL)
            with channel.makefile("rb") as answer:
                result: Result = pickle.load(answer)
            return result
        finally:
            self._idle.put(channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving.close()


def _launched(prepare: Callable[[], object], channels: list[int]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable or "", "-P", "-m", __name__, pickle.dumps(prepare).hex(), *map(str, channels)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=channels,
        process_group=0,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _serve(prepare: Callable[[], object], channels: list[int]) -> None:
    """Each helper goes on until a task fails or the main process ends."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    prepare()
    gc.freeze()
    own = next((channel for channel in channels[1:] if os.fork() == 0), channels[0])
    for other in set(channels) - {own}:
        os.close(other)
    with socket.socket(fileno=own) as channel, channel.makefile("rb") as tasks:
        while True:
            channel.sendall(pickle.dumps(pickle.load(tasks)()))


if __name__ == "__main__":
    _serve(pickle.loads(bytes.fromhex(sys.argv[1])), list(map(int, sys.argv[2:])))
