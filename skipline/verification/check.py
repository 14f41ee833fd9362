"""One figure: as printed, as computed elsewhere, as computed here, and the verdict.

A group's code only computes. What each figure is judged against is in references.csv, in the same order.
"""

import csv
import math
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

FLIGHT, PRINTED, INDEPENDENT, OWN = KINDS = (
    "flight data",
    "printed value",
    "independent computation",
    "self-consistency",
)
"""What a figure is judged against. The last is Skipline's own output or input, so it validates nothing."""


@dataclass(frozen=True)
class Check:
    """`computed` is judged against `reference` if there is one, else against `printed`.

    Values are in `unit`, the source's own. Text, such as "infeasible", must match exactly.
    """

    quantity: str
    computed: float | str
    _: KW_ONLY
    printed: float | str | None = None
    """What the paper states."""
    reference: float | str | None = None
    """An independent computation, or a bound."""
    tolerance: float = 0.0
    relation: Literal["equal", "at most", "at least"] = "equal"
    unit: str = ""
    note: str = ""
    """Why the printed value differs, or anything else that a reader should know."""
    kind: str = ""
    """One of KINDS. By default a reference is an independent computation."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", self.kind or (PRINTED if self.reference is None else INDEPENDENT))

    @property
    def meets_printed(self) -> bool | None:
        """Whether it would pass against the printed value, if there is one."""
        return None if self.printed is None else replace(self, reference=None).passed

    @property
    def expected(self) -> float | str | None:
        return self.printed if self.reference is None else self.reference

    @property
    def difference(self) -> float | None:
        """Computed less expected."""
        if isinstance(self.computed, str) or isinstance(self.expected, str | None):
            return None
        return float(self.computed - self.expected)

    @property
    def passed(self) -> bool:
        difference = self.difference
        if difference is None:
            return self.computed == self.expected
        excess = {"equal": abs(difference), "at most": difference, "at least": -difference}[self.relation]
        return math.isfinite(excess) and excess <= self.tolerance

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "miss"


class Figure(NamedTuple):
    """A plain pair will do, unless what it is judged against comes from a table or is computed too."""

    quantity: str
    computed: Any
    reference: float | None = None
    printed: float | None = None


Figures = Iterator[tuple[Any, ...]]


def judged(group: str, figures: Iterable[tuple[Any, ...]]) -> Iterator[Check]:
    folder = Path(__file__).parent
    notes = tomllib.loads((folder / "notes.toml").read_text("utf-8")) | {"": ""}
    rows = csv.DictReader((folder / "references.csv").read_text("utf-8").splitlines())
    for row, given in zip((row for row in rows if row["group"] == group), figures, strict=True):
        figure = Figure(*given)
        if figure.quantity != row["quantity"]:
            raise LookupError(
                f"{group} computes {figure.quantity!r} where references.csv has {row['quantity']!r}"
            )
        yield Check(
            figure.quantity,
            figure.computed,
            printed=_stated(row["printed"], figure.printed),
            reference=_stated(row["reference"], figure.reference),
            tolerance=float(row["tolerance"]),
            relation=row["relation"] or "equal",  # type: ignore[arg-type]
            unit=row["unit"],
            note=notes[row["note"]],
            kind=next(kind for kind in KINDS if kind.startswith(row["kind"])),
        )


def _stated(cell: str, otherwise: float | None) -> float | str | None:
    try:
        return float(cell)
    except ValueError:
        return cell or otherwise
