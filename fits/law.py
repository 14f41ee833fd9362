"""A guidance law: the fitted feedback, the design model it flies with, and where it came from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fits import law_file
from fits.feedback import Feedback
from fits.law_file import Contents, Members
from guidance.arrays import Columns
from guidance.runtime import formats
from guidance.runtime.errors import InputError
from guidance.runtime.files import atomic_path

_MOST_CELLS = 100


class Cell(NamedTuple):
    """A feedback with its design model. It serves the entries that its model says."""

    feedback: Feedback
    model: Any

    def contents(self) -> Contents:
        feedback, model = self.feedback.contents(), self.model.contents()
        return Contents(feedback.document | model.document, feedback.arrays | model.arrays)


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """A law, as `skipline.fit` makes it and `skipline.load_law` reads it."""

    name: str
    feedback: Feedback
    model: Any  # its vehicle's own, with `problem_name`, `loaded`, `contents` and `from_contents`
    scenario: dict[str, Any]  # the one it was designed for
    record: dict[str, Any]  # its data, and the fit's errors
    corridor: Columns  # the envelope of the optimal paths, by range
    _stored: Members | None = None  # of the file that it came from
    further_cells: tuple[Cell, ...] = ()  # of a law that serves an envelope

    @property
    def cells(self) -> tuple[Cell, ...]:
        return Cell(self.feedback, self.model), *self.further_cells

    def loaded(self, interval_s: float, adaptive: bool = True) -> Any:
        """Its first cell as the flight computer holds it, at a fixed interval."""
        return self.model.loaded(self.feedback, interval_s, adaptive)

    def to_bytes(self) -> bytes:
        """The contents of its file. An unchanged law is written as it was stored, by whichever release."""
        if self._stored and self.is_same_as(_law_of(self._stored, self.name, lambda _: type(self.model))):
            return law_file.packed(self._stored)
        return law_file.packed(self._members())

    @cached_property
    def digest(self) -> str:
        return formats.digest(self.to_bytes())

    def __repr__(self) -> str:
        return f"Law(name={self.name!r}, problem={self.model.problem_name!r}, cells={len(self.cells)})"

    def _repr_html_(self) -> str:
        """For a notebook: the errors of its fit, and the figures of its design."""
        figures = (
            {"law": self.name, "bytes": len(self.to_bytes())} | self.record | self.record.get("design", {})
        )
        cells = (
            (name, f"{value:,.6g}" if isinstance(value, float) else str(value))
            for name, value in figures.items()
            if not isinstance(value, dict)
        )
        rows = (f"<tr><td>{escape(name)}</td><td>{escape(text)}</td></tr>" for name, text in cells)
        return f"<table>{''.join(rows)}</table>"

    def is_same_as(self, other: "Law") -> bool:
        return self._members() == other._members()

    def _members(self) -> Members:
        first, *further = (cell.contents() for cell in self.cells)
        origin = {"problem": self.model.problem_name, "name": self.name, "scenario": self.scenario}
        envelope = {f"corridor/{name}": column.astype("<f4") for name, column in self.corridor.items()}
        document: dict[str, Any] = origin | {"record": self.record} | first.document
        arrays = first.arrays | envelope
        for number, cell in enumerate(further, 1):  # a table that is the first cell's is not stored again
            own = (
                name for name, array in cell.arrays.items() if not np.array_equal(array, first.arrays[name])
            )
            arrays |= {f"cells/{number}/{name}": cell.arrays[name] for name in own}
        if further:
            document["cells"] = [cell.document for cell in further]
        return law_file.members_of(Contents(document, arrays))


def save_law(law: Law, path: Path) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(law.to_bytes())


def unpacked_law(data: bytes, origin: str, model_of: Callable[[str], Any]) -> Law:
    """`model_of` gives the class of the onboard model for a scenario's `problem`, or None."""
    with law_file.reporting_damage(origin):
        return _law_of(law_file.unpacked(data), origin, model_of)


def _law_of(members: Members, origin: str, model_of: Callable[[str], Any]) -> Law:
    document, arrays = contents = law_file.contents_of(members, origin)
    problem = (document["scenario"] if document["format_version"] == 1 else document)["problem"]
    if (model := model_of(problem)) is None:
        raise InputError(
            f"{origin} is a law for {problem!r:.40}, which this release cannot fly; upgrade Skipline"
        )
    envelope = {name: column for name, column in arrays.items() if name.startswith("corridor/")}
    first, *further = (
        Cell(Feedback.from_contents(own), model.from_contents(own)) for own in _contents_by_cell(contents)
    )
    return Law(
        str(document["name"]),
        *first,
        dict(document["scenario"]),
        dict(document["record"]),
        {name.removeprefix("corridor/"): column.astype(float) for name, column in envelope.items()},
        members,
        tuple(further),
    )


def _contents_by_cell(whole: Contents) -> list[Contents]:
    cells, further = [whole], whole.document.get("cells", [])
    if len(further) >= _MOST_CELLS:
        raise ValueError("it has far too many cells")
    for number, document in enumerate(further, 1):
        prefix = f"cells/{number}/"
        own = {
            name.removeprefix(prefix): array
            for name, array in whole.arrays.items()
            if name.startswith(prefix)
        }
        cells.append(Contents(whole.document | document, whole.arrays | own))
    return cells
