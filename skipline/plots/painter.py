"""Drawing figures in a second process while a command goes on with its work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from guidance.runtime.helper_process import HelperProcess
from guidance.runtime.workers import available_cores

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing: TypeAlias = "Callable[[], Figure | None]"
"""It can be pickled, and gives None if there is nothing to show."""

_painter: ContextVar[HelperProcess | None] = ContextVar("painter", default=None)


@contextmanager
def standing_by(workers: int | None) -> Iterator[None]:
    """For a command, before its heavy imports. Matplotlib then loads on another core, if it may use one."""
    if min(workers or sys.maxsize, available_cores()) < 2 or "matplotlib" in sys.modules:
        yield
        return
    with HelperProcess() as helper:
        helper.start(_load_matplotlib)
        token = _painter.set(helper)
        try:
            yield
        finally:
            _painter.reset(token)


def started(plan: Callable[[], Drawing]) -> Callable[[], bytes | None]:
    """A function that gives the PNG. With no painter standing by, nothing is done until it is called."""
    painter = _painter.get()
    return painter.start(partial(_image, plan())) if painter else lambda: _image(plan())


def _image(drawing: Drawing) -> bytes | None:
    from skipline.plots.quick_layout import QuickLayout
    from skipline.plots.study import png

    if (figure := drawing()) is None:
        return None
    figure.set_layout_engine(QuickLayout())
    return png(figure)


def _load_matplotlib() -> None:
    """And its fonts."""
    from skipline.plots.study import plain_panels

    _image(lambda: plain_panels(1)[0])
