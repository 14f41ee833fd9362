"""The command line. Each command is a small module that imports its heavy work only when it runs."""

import sys
from collections.abc import Callable, Sequence

from skipline.cli.app import run
from skipline.cli.atmosphere import atmosphere
from skipline.cli.compare import compare
from skipline.cli.design import design, init
from skipline.cli.export import export
from skipline.cli.optimality import certify, sweep
from skipline.cli.pipeline import corridor, fit, fly
from skipline.cli.solve import solve
from skipline.cli.studies import montecarlo, replay, report
from skipline.cli.verify import verify

COMMANDS: list[Callable[..., None]] = [  # in the order of `skipline --help`
    init,
    solve,
    sweep,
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
        sys.exit(run(COMMANDS, sys.argv[1:]))
    return run(COMMANDS, arguments)
