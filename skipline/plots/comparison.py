"""The figure of a comparison: for each law, the share of its flights beyond each value."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.arrays import Columns, Floats
from sim.study.tolerance import Tolerance
from skipline.fields import Units, describe
from skipline.plots.panels import titled_panels
from skipline.plots.study import BLUE, GREY, ORANGE, RED

_COLOURS = (BLUE, "#7fc4e8", ORANGE, "#2e8b57", RED, "#8e5bb5", "#8c564b", "#111111")
_STYLES = ("-", "-.", ":")
_EXCESS = "corrected_heat_excess_percent"
_MISS_SPAN = (0.01, 50.0)  # in tolerances
_LINEAR_EXCESS_PERCENT = 0.01


def comparison_figure(laws: dict[str, Columns], tolerance: Tolerance, units: Units) -> Figure:
    figure, (speed, altitude, heat, load) = titled_panels("", 2, 2)
    panels = (
        (speed, "speed_error_m_s", "Speed miss", tolerance.speed_m_s),
        (altitude, "altitude_error_m", "Altitude miss", tolerance.altitude_m),
        (heat, _EXCESS, "Heat over the case's own optimum", None),
        (load, "peak_load_g", "Peak load", tolerance.load_g),
    )
    for axes, name, label, limit in panels:
        field = describe(name, units)
        ranked = [field.convert(_ranked(cases, name)) for cases in laws.values()]
        axes.set(xlabel=f"{label} ({field.unit})", ylabel="Share of flights beyond", yscale="log")
        if limit:
            axes.axvline(field.convert(limit), color=GREY, linestyle="--", linewidth=0.8)
        if limit and axes is not load:
            axes.set(xscale="log", xlim=field.convert(limit * np.array(_MISS_SPAN)))
        elif axes is heat:
            axes.set_xscale("symlog", linthresh=_LINEAR_EXCESS_PERCENT)
            axes.xaxis.set_major_formatter("{x:g}")
        _draw_tails(axes, ranked, keep_span=axes in (speed, altitude))
    legend = figure.legend(speed.get_lines()[1:], laws, loc="outside upper center", ncols=5, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _ranked(cases: Columns, name: str) -> Floats:
    """Sorted, with failed flights last, as the percentiles rank them."""
    if name != _EXCESS:
        return np.sort(np.where(cases["status"] == "arrived", np.abs(cases[name]), np.inf))
    values = np.where(cases["success"], cases[name], np.inf)
    return np.sort(values[(cases["optimal_status"] != "not_asked") & ~np.isnan(values)])


def _draw_tails(axes: Axes, ranked: list[Floats], keep_span: bool) -> None:
    every = np.concatenate(ranked)
    finite = every[np.isfinite(every)]
    if not keep_span and not len(finite):
        axes.set_axis_off()
        axes.text(0.5, 0.5, f"{axes.get_xlabel()}: no values", ha="center", transform=axes.transAxes)
        return
    if not keep_span:
        is_linear = axes.get_xscale() == "linear"
        axes.set_xlim(
            (0.99 * finite.min(), 1.01 * finite.max())
            if is_linear
            else (min(finite.min(), 0), 2 * np.abs(finite).max())
        )
    low, high = axes.get_xlim()
    for index, values in enumerate(ranked):
        steps = np.concatenate([[low], np.clip(values, low, 2 * abs(high) + 1)])
        beyond = np.linspace(1, 0, len(steps))
        colour, style = _COLOURS[index % len(_COLOURS)], _STYLES[index // len(_COLOURS) % len(_STYLES)]
        axes.plot(steps, beyond, drawstyle="steps-post", scaley=False, color=colour, linestyle=style)
    axes.set_ylim(0.7 / max(map(len, ranked)), 1.2)
