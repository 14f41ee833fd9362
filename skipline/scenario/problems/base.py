"""What the published problems share as scenarios: a base class, tables and checks."""

import math
from importlib import import_module
from typing import Any, ClassVar

from pydantic import Field

from skipline.readers.units import MAX_ALTITUDE_M, MAX_SPEED_M_S
from skipline.scenario.base import BaseScenario
from skipline.scenario.planar import EntrySection
from skipline.scenario.section import Section


class PublishedProblem:
    """Makes a scenario the parameters of a dataclass in `guidance.optimal.papers`."""

    statement: ClassVar[str]  # "module.Class"; named, not imported, because CasADi loads slowly

    def problem(self) -> Any:
        """The key `entry.flight_path_angle` becomes the field `entry_flight_path_angle_rad`."""
        module, name = self.statement.split(".")
        parameters = {
            key: value for key, value in _flat(self).items() if key not in BaseScenario.model_fields
        }
        return getattr(import_module(f"guidance.optimal.papers.{module}"), name)(**parameters)


def _flat(section: Any, prefix: str = "") -> dict[str, object]:
    values: dict[str, object] = {}
    for name, value in section:
        if isinstance(value, Section):
            values |= _flat(value, f"{prefix}{name}_")
        elif name.endswith(("_deg", "_deg_s")):
            values[prefix + name.replace("_deg", "_rad")] = None if value is None else math.radians(value)
        else:
            values[prefix + name] = value
    return values


class ExponentialAirSection(Section):
    surface_density_kg_m3: float = Field(gt=0, le=1e4, description="Density at zero altitude.")
    scale_height_m: float = Field(ge=100, le=1e6, description="Density falls by a factor e over this height.")


class BodySection(Section):
    mass_kg: float = Field(gt=0, description="Mass.")
    reference_area_m2: float = Field(gt=0, description="Area to which the coefficients refer.")


class LoadLimitSection(Section):
    load_g: float | None = Field(
        default=None, gt=0, description="Largest aerodynamic load; a bare number is in g."
    )


class DescentSection(EntrySection):
    flight_path_angle_deg: float = Field(gt=-85, lt=0, description="Flight-path angle at entry.")


class FinalStateSection(Section):
    speed_m_s: float = Field(gt=0, le=MAX_SPEED_M_S, description="Speed at the end.")
    flight_path_angle_deg: float = Field(gt=-85, lt=85, description="Flight-path angle at the end.")
    altitude_m: float = Field(gt=0, le=MAX_ALTITUDE_M, description="Altitude at the end.")


def require_below(scenario: BaseScenario, lower: str, upper: str) -> None:
    """Refuse a scenario in which the first numeric key is not below the second."""
    (low, kind), (high, _) = scenario.number(lower), scenario.number(upper)
    unit = f" {kind.unit}" if kind else ""
    if low is not None and high is not None and low >= high:
        raise ValueError(f"{lower} = {low:g}{unit} must be below {upper} = {high:g}{unit}")
