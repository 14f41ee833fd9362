"""The figure of the ground that can be reached."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from guidance.arrays import Columns
from skipline.reporting.fields import Units, describe
from skipline.reporting.plots.panels import BLUE, RED, ShownFigure, styled


def footprint_figure(summary: Mapping[str, Any], outline: Columns, units: Units) -> Figure:
    """Seen from above, flying to the right."""
    figure = ShownFigure(figsize=(9.0, 4.5), layout="constrained")
    cut = ", cut off at the longest range that is guided" if summary["goes_further"] else ""
    figure.suptitle(f"{summary['scenario']}: the footprint{cut}", x=0.01, ha="left", parse_math=False)
    axes, x, y = figure.add_subplot(), describe("down_range_m", units), describe("cross_range_m", units)
    ring = x.convert(outline["down_range_m"]), y.convert(outline["cross_range_m"])
    axes.fill(*ring, facecolor=(BLUE, 0.15), edgecolor=BLUE, label="Reachable")
    site = x.convert(summary["site_down_range_m"]), y.convert(summary["site_cross_range_m"])
    axes.plot(*site, "+", color=RED, markersize=12, label="Target")
    styled(axes).set(xlabel=x.heading, ylabel=f"{y.heading}, positive to the right")
    axes.invert_yaxis()
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
