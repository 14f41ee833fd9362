"""The figure of one optimum: its history, beside the paths it is compared with."""

import math
from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.arrays import Columns
from skipline.reporting.fields import Units, describe
from skipline.reporting.plots.panels import BLUE, GREY, ORANGE, RED, ShownFigure, styled

_LEFT_OUT = ("costate_", "density_")
_OPTIMUM = "Optimum"
_STYLES = ((ORANGE, "--"), (RED, ":"), (GREY, "-."), ("#2e7d32", "--"))
_WIDTH_IN, _ROW_IN = 11.0, 2.5


def optimum_figure(
    title: str,
    history: Columns,
    comparisons: Mapping[str, Columns],
    footprints: Mapping[str, Columns],
    units: Units,
) -> Figure:
    """Every column against the first; any footprints go above, across the whole width."""
    across, *names = (name for name in history if not name.startswith(_LEFT_OUT))
    columns = 2 if len(names) <= 4 else 4 if len(names) in (7, 8) else 3
    top = 2 if footprints else 0
    rows = top + math.ceil(len(names) / columns)
    figure = ShownFigure(figsize=(_WIDTH_IN, 0.6 + _ROW_IN * rows), layout="constrained")
    figure.suptitle(title, x=0.01, horizontalalignment="left", parse_math=False)
    grid = figure.add_gridspec(rows, columns)
    if footprints:
        outline = figure.add_subplot(grid[:top, :], aspect="equal")
        _draw(outline, footprints, "longitude_deg", "latitude_deg", units)
    panels = [figure.add_subplot(grid[top * columns + index]) for index in range(len(names))]
    for axes, name in zip(panels, names, strict=True):
        _draw(axes, {_OPTIMUM: history, **comparisons}, across, name, units)
    if comparisons:
        figure.legend(
            *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
        )
    return figure


def _draw(axes: Axes, paths: Mapping[str, Columns], across: str, up: str, units: Units) -> None:
    x, y = describe(across, units), describe(up, units)
    for (label, path), (colour, line) in zip(paths.items(), [(BLUE, "-"), *_STYLES], strict=False):
        if up in path:
            axes.plot(x.convert(path[across]), y.convert(path[up]), line, color=colour, label=label)
    styled(axes).set(xlabel=x.heading, ylabel=y.heading)
