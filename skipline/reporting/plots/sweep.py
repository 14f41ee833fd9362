"""The figure of a sweep."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.arrays import Columns, Floats
from skipline.reporting.fields import Units, describe
from skipline.reporting.plots.panels import BLUE, ORANGE, PALE, RED, titled_panels

_FLAT = 2e-4


def sweep_figure(
    title: str, columns: Columns, edges: Sequence[float], corridor: Columns, units: Units
) -> Figure:
    """Every column against the first. With a corridor of entry angles, that and one column."""
    varied, *names = columns
    names = names[:1] if corridor else names
    across, count = describe(varied, units), len(names) + bool(corridor)
    width = 2 if count in (2, 4) else min(count, 3)
    figure, panels = titled_panels(title, math.ceil(count / width), width)
    values = across.convert(columns[varied])
    for axes in panels:
        axes.set_xlabel(across.heading)
    if corridor:
        _draw_corridor(panels.pop(0), values, corridor, units)
    for axes, name in zip(panels, names, strict=False):
        field, failed = describe(name, units), np.isnan(columns[name])
        axes.plot(values, field.convert(columns[name]), ".-", color=BLUE, markersize=5)
        axes.set_ylabel(field.heading)
        low, high = axes.get_ylim()
        if high - low < _FLAT * abs(high):  # a figure held at its limit, whose wiggles are solver noise
            axes.set_ylim(high - 0.05 * abs(high), high + 0.05 * abs(high))
        if failed.any():
            along_axis = axes.get_xaxis_transform()
            axes.plot(
                values[failed],
                [0.03] * failed.sum(),
                "x",
                color=RED,
                transform=along_axis,
                label="No optimum found",
            )
        for index, edge in enumerate(edges):
            axes.axvline(
                across.convert(edge), color=RED, linestyle="--", linewidth=1, label=None if index else "Edge"
            )
    for axes in panels[len(names) :]:
        axes.remove()
    if edges:
        figure.legend(
            *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
        )
    return figure


def _draw_corridor(axes: Axes, values: Floats, corridor: Columns, units: Units) -> None:
    steepest, shallowest = corridor.values()
    axes.fill_between(values, steepest, shallowest, color=PALE)
    for (name, angles), colour in zip(corridor.items(), (RED, ORANGE), strict=True):
        axes.plot(values, angles, ".-", color=colour, label=describe(name, units).label)
    axes.set_ylabel(describe("entry_flight_path_angle_deg", units).heading)
    axes.legend(loc="center left", frameon=False)
