"""Drawing figures in other processes while a command goes on with its work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from guidance.runtime.helpers import CAN_HELP, Helpers
from guidance.runtime.workers import available_cores

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing: TypeAlias = "Callable[[], Figure | None]"
"""It can be pickled, and gives None if there is nothing to show."""

_MOST_PAINTERS = 3  # as many figures come at once
_painters: ContextVar[Helpers | None] = ContextVar("painters", default=None)


@contextmanager
def standing_by(workers: int | None = None) -> Iterator[None]:
    """For a command, before its heavy imports. Matplotlib then loads on another core, if it may use one."""
    count = min(_MOST_PAINTERS if workers is None else workers, _MOST_PAINTERS, available_cores())
    if count < 2 or not CAN_HELP or "matplotlib" in sys.modules:
        yield
        return
    with Helpers(_load_matplotlib, count) as painters:
        token = _painters.set(painters)
        try:
            yield
        finally:
            _painters.reset(token)


def started(plan: Callable[[], Drawing]) -> Callable[[], bytes | None]:
    """A function that gives the PNG. With no painter standing by, nothing is done until it is called."""
    painters = _painters.get()
    return painters.start(partial(_image, plan())) if painters else lambda: _image(plan())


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
