"""What every figure shares: its colours, its grid of plain panels, and its PNG."""

import io
import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, RED, GREY, PALE = "#1f6fb2", "#e08a1e", "#c62828", "#555555", "#dde3ea"

_WIDTH_IN, _ROW_IN, _DPI = 11.0, 3.2, 120
_TICK_STEPS, _FEWEST_TICKS = 5, 4


class ShownFigure(Figure):
    """A notebook shows it without pyplot."""

    def _repr_png_(self) -> bytes:
        return png(self)


def png(figure: Figure) -> bytes:
    figure.savefig(image := io.BytesIO(), format="png", dpi=_DPI)
    return image.getvalue()


def blank_figure(height_in: float) -> Figure:
    return ShownFigure(figsize=(_WIDTH_IN, height_in), layout="constrained")


def plain_panels(count: int) -> tuple[Figure, list[Axes]]:
    """In one row, or if they are many in rows of two."""
    rows, columns = (1, count) if count <= 3 else (math.ceil(count / 2), 2)
    figure = blank_figure(0.8 + _ROW_IN * rows)
    panels = [styled(figure.add_subplot(rows, columns, place + 1)) for place in range(count)]
    for axes in panels:
        axes.locator_params(nbins=_TICK_STEPS, min_n_ticks=_FEWEST_TICKS)
    return figure, panels


def titled_panels(title: str, rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = blank_figure(0.6 + _ROW_IN * rows)
    figure.suptitle(title, x=0.01, horizontalalignment="left", parse_math=False)
    return figure, [styled(axes) for axes in figure.subplots(rows, columns, squeeze=False).flat]


def legend_above(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=8, frameon=False)


def styled(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#eeeeee")
    axes.set_axisbelow(True)
    axes.ticklabel_format(useOffset=False)
    return axes
