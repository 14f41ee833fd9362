"""How results show themselves in a notebook."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from guidance.runtime.input_files import guarding_inputs
from skipline.reporting.fields import format_fields
from skipline.reporting.plots.files import save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> str:
    """All text is escaped."""

    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in rows)
    return f"<table><caption>{escape(caption)}</caption>{line(headings, 'th')}{body}</table>"


def html_fields(fields: Mapping[str, object], caption: str = "") -> str:
    """Those that are single values, in SI."""
    flat = {name: value for name, value in fields.items() if not isinstance(value, dict | list)}
    return html_table(("Figure", "Value", "Unit"), format_fields(flat), caption)


def html_figure(figure: "Figure") -> str:
    from skipline.reporting.plots.panels import png

    data = base64.b64encode(png(figure)).decode()
    return f'<img alt="A plot of the result" src="data:image/png;base64,{data}">'


class ShownWithPlot:
    """For a result that has a flat `summary`, a `plot`, and the `_inputs` that no output may replace."""

    def save_plot(self: Any, path: str | Path, *, units: str = "si") -> None:
        """Write `plot` as PNG, SVG or PDF."""
        with guarding_inputs(self._inputs):
            save_figure(self.plot(units=units), Path(path))

    def _repr_html_(self: Any) -> str:
        return html_fields(self.summary) + html_figure(self.plot())
