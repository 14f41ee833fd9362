"""Margins for a plain grid of panels. Matplotlib's own layouts take half as long as the drawing itself."""

from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine

# In heights of the font.
_GAP, _LINE, _LEGEND, _TICK = 0.7, 1.5, 2.0, 0.8
_OVERHANG = 1.5  # of the last label along the bottom


class QuickLayout(LayoutEngine):
    """Only the labels left of a panel are measured. All other text is taken to be one line."""

    _adjust_compatible, _colorbar_gridspec = False, False

    def execute(self, fig: Figure) -> None:
        font_px = rcParams["font.size"] * fig.dpi / 72
        _place(fig, font_px, {})  # the ticks depend on the panel's size
        labels_px: dict[int, float] = {}
        for axes in fig.axes:
            column = _cell(axes).colspan.start
            labels_px[column] = max(labels_px.get(column, 0.0), _labels_px(axes, font_px))
        _place(fig, font_px, labels_px)


def _cell(axes: Axes) -> Any:
    return axes.get_subplotspec()


def _labels_px(axes: Axes, font_px: float) -> float:
    axes.apply_aspect()
    widest_px = max((label.get_window_extent().width for label in axes.get_yticklabels()), default=0.0)
    return widest_px + font_px * (_TICK + _LINE * bool(axes.get_ylabel()))


def _place(figure: Figure, font_px: float, labels_px: dict[int, float]) -> None:
    """`labels_px` is the room to leave on the left, by column."""
    rows, columns = _cell(figure.axes[0]).get_gridspec().get_geometry()
    lefts_px = [labels_px.get(column, 0.0) + _GAP * font_px for column in range(columns)]
    right_px, top_px = _OVERHANG * font_px, _LINE * font_px
    bottom_px = (_TICK + _LINE + _LINE * any(axes.get_xlabel() for axes in figure.axes)) * font_px
    whole_width_px, whole_height_px = figure.bbox.size
    width_px = (whole_width_px - sum(lefts_px)) / columns - right_px
    row_px = (whole_height_px - font_px * (_GAP + _LEGEND * bool(figure.legends))) / rows
    for axes in figure.axes:
        row, column = _cell(axes).rowspan.start, _cell(axes).colspan.start
        x_px = sum(lefts_px[: column + 1]) + column * (width_px + right_px)
        y_px = (rows - 1 - row) * row_px + bottom_px
        height_px = row_px - bottom_px - top_px
        axes.set_position(
            (
                x_px / whole_width_px,
                y_px / whole_height_px,
                width_px / whole_width_px,
                height_px / whole_height_px,
            )
        )
