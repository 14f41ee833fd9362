"""The command line. Each command is a small module that imports its heavy work only when it runs."""

from collections.abc import Callable, Sequence

from skipline.cli.app import run

COMMANDS: list[Callable[..., None]] = [  # in the order of `skipline --help`
]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `skipline` and return its exit status."""
    return run(COMMANDS, arguments)
