"""`certify`: whether an optimum is a minimum, and not just a stationary path."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from guidance.model.planar.problem import Limits
from guidance.optimal.shooting.solver import Optimum, solve_optimum
from guidance.optimal.sufficiency.evidence import Evidence, examine
from guidance.runtime.errors import InputError
from guidance.runtime.input_files import guarding_inputs, inputs_so_far
from guidance.runtime.wording import quote
from skipline.reporting.fields import Units
from skipline.reporting.notebook import ShownWithPlot
from skipline.reporting.plots.files import save_figure
from skipline.scenario import BaseScenario, Scenario, load_capsule

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Certification(ShownWithPlot):
    """What `certify` returns. `summary` has the fields of the command's JSON."""

    summary: dict[str, Any]
    _evidence: Evidence = field(repr=False)
    _inputs: frozenset[Path] = field(default_factory=inputs_so_far, repr=False, compare=False, kw_only=True)

    @property
    def passed(self) -> bool:
        return bool(self.summary["passed"])

    def plot(self, *, units: str = "si") -> "Figure":
        """What each test looked at. `units` is "si" or "us"."""
        from skipline.reporting.plots.certificates import evidence_figure

        return evidence_figure(self.summary["scenario"], self._evidence, Units.named(units))

    def save_plot(self, path: str | Path, *, units: str = "si") -> None:
        """Write `plot` as PNG, SVG or PDF."""
        with guarding_inputs(self._inputs):
            save_figure(self.plot(units=units), Path(path))


@guarding_inputs()
def certify(
    scenario: str | Path | BaseScenario = "lunar-return", *, overrides: Mapping[str, object] | None = None
) -> Certification:
    """Solve for a planar capsule's least heat, and test that the path is a minimum.

    Args:
        scenario: A built-in name, a TOML file or a loaded scenario.
        overrides: Scenario keys to set, with their units, such as `{"entry.speed": "11 km/s"}`.

    Returns:
        The result of each test, in SI and degrees. A failed test shows in `passed` and raises nothing.

    Raises:
        InputError: The scenario is wrong, is not a planar capsule's, or has limits.
        ComputationError: No optimum is found.
    """
    loaded = load_capsule(scenario, overrides)
    if loaded.objective != "heat":
        raise InputError(f'objective = {quote(loaded.objective)}: only the least "heat" can be certified')
    optimum = solve_optimum(replace(loaded.problem(), limits=Limits()))
    _refuse_active_limits(loaded, optimum)
    evidence = examine(optimum.problem, optimum.extremal)
    certificates, angles_deg = evidence.certificates, np.degrees(evidence.family.angle_rad)
    summary = {
        "scenario": loaded.name,
        "passed": all(certificate.passed for certificate in certificates),
        "certificates": [certificate._asdict() for certificate in certificates],
        "heat_j_m2": float(evidence.extremal.heat_j_m2[-1]),
        "final_flight_path_angle_deg": math.degrees(evidence.extremal.path[-1, 1]),
        "conjugate_ranges_m": evidence.conjugate_ranges_m,
        "final_angle_curvature_j_m2_per_deg2": evidence.end_curvature_j_m2_per_rad2 * math.radians(1) ** 2,
        "riccati_disagreement": evidence.riccati_disagreement,
        "final_angles_searched_deg": [*angles_deg[:1].tolist(), *angles_deg[-1:].tolist()],
    }
    return Certification(summary, evidence)


def _refuse_active_limits(scenario: Scenario, optimum: Optimum) -> None:
    """A minimum that keeps clear of the limits is one with them too."""
    history = optimum.history()
    for key, value in scenario.limits.tree().items():
        attribute = scenario.limits.schema_keys()[key].attribute
        if np.abs(history[attribute]).max() >= getattr(scenario.limits, attribute):
            raise InputError(
                f"limits.{key} = {quote(value)} binds, and the certificates hold only for a path that "
                f"touches no limit; set limits.{key}=none to certify the free optimum"
            )
