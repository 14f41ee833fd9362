"""A grid of plain panels under a title."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.runtime.errors import InputError
from skipline.fields import Units
from skipline.plots.shown import ShownFigure
from skipline.plots.study import _styled
from skipline.wording import quote, suggest

_WIDTH_IN, _ROW_IN = 11.0, 3.2


def titled_panels(title: str, rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = ShownFigure(figsize=(_WIDTH_IN, 0.6 + _ROW_IN * rows), layout="constrained")
    figure.suptitle(title, x=0.01, horizontalalignment="left", parse_math=False)
    return figure, [_styled(axes) for axes in figure.subplots(rows, columns, squeeze=False).flat]


def units_named(name: str) -> Units:
    if name not in tuple(Units):
        raise InputError(f"units = {quote(name)}: {suggest(name, Units)}")
    return Units(name)
