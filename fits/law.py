"""A guidance law: the fitted feedback, the design model it flies with, and where it came from."""

from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from fits import law_file
from fits.feedback import Feedback
from fits.law_file import Contents, Members
from guidance.arrays import Columns
from guidance.runtime import formats
from guidance.runtime.errors import InputError
from guidance.runtime.files import atomic_path

DESIGN_MODELS = {
    "capsule": "fits.planar.design_model:DesignModel",
    "banked-capsule": "fits.banked.onboard_model:OnboardModel",
}
"""By a scenario's `problem`. Each has `problem_name`, `loaded`, `contents` and `from_contents`."""


@dataclass(frozen=True, eq=False)
class Law:
    """A law, as `skipline.fit` makes it and `skipline.load_law` reads it."""

    name: str
    feedback: Feedback
    model: Any  # one of DESIGN_MODELS
    scenario: dict[str, Any]  # the one it was designed for
    record: dict[str, Any]  # its data, and the fit's errors
    corridor: Columns  # the envelope of the optimal paths, by range
    _stored: Members | None = field(default=None, repr=False)  # of the file that it came from

    def loaded(self, interval_s: float, adaptive: bool = True) -> Any:
        """As the flight computer holds it, at a fixed interval."""
        return self.model.loaded(self.feedback, interval_s, adaptive)

    def to_bytes(self) -> bytes:
        """The contents of its file. An unchanged law is written as it was stored, by whichever release."""
        if self._stored and self.is_same_as(_law_of(self._stored, self.name)):
            return law_file.packed(self._stored)
        return law_file.packed(self._members())

    @cached_property
    def digest(self) -> str:
        return formats.digest(self.to_bytes())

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
        feedback, model = self.feedback.contents(), self.model.contents()
        origin = {"problem": self.model.problem_name, "name": self.name, "scenario": self.scenario}
        envelope = {f"corridor/{name}": column.astype("<f4") for name, column in self.corridor.items()}
        document = origin | {"record": self.record} | feedback.document | model.document
        return law_file.members_of(Contents(document, feedback.arrays | model.arrays | envelope))


def save_law(law: Law, path: Path) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(law.to_bytes())


def load_law(path: str | Path) -> Law:
    return law_from_bytes(law_file.read_bytes(Path(path)), str(path))


def law_from_bytes(data: bytes, origin: str = "the law") -> Law:
    with law_file.reporting_damage(origin):
        return _law_of(law_file.unpacked(data), origin)


def _law_of(members: Members, origin: str) -> Law:
    document, arrays = contents = law_file.contents_of(members, origin)
    problem = "capsule" if document["format_version"] == 1 else document["problem"]
    if problem not in DESIGN_MODELS:
        raise InputError(
            f"{origin} is a law for {problem!r:.40}, which this release cannot fly; upgrade Skipline"
        )
    envelope = {name: column for name, column in arrays.items() if name.startswith("corridor/")}
    return Law(
        str(document["name"]),
        Feedback.from_contents(contents),
        resolve_name(DESIGN_MODELS[problem]).from_contents(contents),
        dict(document["scenario"]),
        dict(document["record"]),
        {name.removeprefix("corridor/"): column.astype(float) for name, column in envelope.items()},
        members,
    )
