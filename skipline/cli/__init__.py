"""The command line. Each command is a small module that imports its heavy work only when it runs."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn

from skipline.cli.app import INTERRUPTED, run
from skipline.cli.atmosphere import atmosphere
from skipline.cli.compare import compare
from skipline.cli.design import design, envelope, init
from skipline.cli.export import export
from skipline.cli.optimality import certify, footprint, solve, sweep
from skipline.cli.pipeline import corridor, fit, fly
from skipline.cli.studies import montecarlo, replay, report
from skipline.cli.verify import verify

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # imports make millions that live on, and each collection scans them

COMMANDS: list[Callable[..., None]] = [  # in the order of `skipline --help`
    init,
    solve,
    sweep,
    footprint,
    envelope,
    certify,
    corridor,
    fit,
    design,
    fly,
    montecarlo,
    replay,
    report,
    compare,
    export,
    verify,
    atmosphere,
]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `skipline` with these arguments and return its status; with none, run as the program and exit."""
    if arguments is None:
        # A plain kill, as batch systems send, cleans up as Ctrl-C does.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        _exit(run(COMMANDS, sys.argv[1:]))
    return run(COMMANDS, arguments)


def _exit(status: int) -> NoReturn:
    """After Ctrl-C, skip Python's shutdown: it takes a second, and waits for threads in compiled code."""
    if status == INTERRUPTED:
        atexit._run_exitfuncs()  # libraries remove their temporary files there
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    gc.freeze()  # so that Python's shutdown does not scan them either
    sys.exit(status)
