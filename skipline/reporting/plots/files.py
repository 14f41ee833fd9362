"""Writing a figure in the format that its file's suffix names."""

from pathlib import Path
from typing import TYPE_CHECKING

from guidance.runtime.errors import InputError
from guidance.runtime.files import atomic_path, check_apart, check_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_DPI = 120


def check_plot_path(path: Path) -> None:
    """Refuse, before long work starts, a plot that could not be written."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write a plot to {path}; end its name with one of {', '.join(_SUFFIXES)}")
    check_writable(path)


def check_outputs(table: Path | None, plot: Path | None) -> None:
    """For a command that can write a table and a plot."""
    check_writable(table)
    if plot:
        check_plot_path(plot)
    check_apart(table=table, plot=plot)


def save_figure(figure: "Figure", path: Path) -> None:
    check_plot_path(path)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=_DPI)
