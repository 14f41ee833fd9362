"""Runs a command, and turns whatever stops it into one line and an exit status."""

import errno
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from guidance.runtime.errors import InputError, SkiplineError
from guidance.runtime.input_files import guarding_inputs
from skipline.cli.options import check_quoting
from skipline.cli.terminal import print_message, showing_log
from skipline.version import __version__

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

_BAD_PATH = {
    *(errno.ENOENT, errno.EACCES, errno.EPERM, errno.EROFS, errno.EEXIST),
    *(errno.EISDIR, errno.ENOTDIR, errno.ENAMETOOLONG, errno.ELOOP),
}


def run(commands: Sequence[Callable[..., None]], arguments: Sequence[str]) -> int:
    """A command is named after its function, and its docstring is its help."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(context_settings={"help_option_names": ["-h", "--help"]})(_skipline)
    for command in commands:
        app.command(short_help=command.__doc__)(command)  # or the list of commands cuts it short
    arguments = list(arguments) or ["--help"]
    try:
        check_quoting(arguments)
        with showing_log(), guarding_inputs():
            status = typer.main.get_command(app).main(arguments, "skipline", standalone_mode=False) or 0
    except KeyboardInterrupt:
        status = INTERRUPTED
    except (typer.TyperException, SkiplineError, OSError, MemoryError) as error:
        status, message = _failure(error)
        print_message(f"error: {message}")
        return status
    if status == INTERRUPTED:
        print_message("interrupted")
    return int(status)


def _failure(error: Exception) -> tuple[int, str]:
    if isinstance(error, typer.TyperException):
        command = getattr(getattr(error, "ctx", None), "command_path", "skipline")
        return BAD_INPUT, f"{error.format_message()} (see {command} --help)"
    if isinstance(error, OSError):
        path = error.filename2 or error.filename
        message = f"{path}: {error.strerror}" if path else error.strerror or str(error)
        return BAD_INPUT if error.errno in _BAD_PATH else FAILED, message
    if isinstance(error, MemoryError):
        return FAILED, "out of memory"
    return BAD_INPUT if isinstance(error, InputError) else FAILED, str(error)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"skipline {__version__}")
        raise typer.Exit


def _skipline(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Minimum-heat entry guidance, from the optimal corridor to Monte Carlo.

    Exit status: 0 on success, 2 for bad input, 1 when a computation fails.
    """
