"""Tables and checks that several problems share."""

from pydantic import Field

from skipline.readers.units import MAX_ALTITUDE_M, MAX_SPEED_M_S
from skipline.scenario.base import BaseScenario
from skipline.scenario.planar import EntrySection
from skipline.scenario.section import Section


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
