"""Writing a figure in the format that its file's suffix names."""

from pathlib import Path
from typing import TYPE_CHECKING

from guidance.errors import InputError
from guidance.files import atomic_path
from skipline.outputs import check_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_DPI = 120


def check_plot_path(path: Path) -> None:
    """Refuse, before long work starts, a plot that could not be written."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write a plot to {path}; end its name with one of {', '.join(_SUFFIXES)}")
    check_writable(path)


def save_figure(figure: "Figure", path: Path) -> None:
    check_plot_path(path)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=_DPI)
