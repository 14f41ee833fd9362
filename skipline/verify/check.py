"""One figure: as printed, as computed elsewhere, as computed here, and the verdict."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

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
