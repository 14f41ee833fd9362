"""The shuttle's largest cross-range."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from skipline.readers.units import MAX_SPEED_M_S
from skipline.scenario.base import BaseScenario
from skipline.scenario.planar import PlanetSection
from skipline.scenario.problems.base import (
    BodySection,
    DescentSection,
    ExponentialAirSection,
    FinalStateSection,
    LoadLimitSection,
    PublishedProblem,
    require_below,
)
from skipline.scenario.section import Section


class RotatingPlanetSection(PlanetSection):
    radius_m: float = Field(ge=1e3, le=1e9, description="Radius of the sphere.")
    spin_deg_s: float = Field(ge=-1, le=1, description="Eastward rotation of the planet and its air.")


class WingedSection(BodySection):
    lift_constant: float = Field(
        description="C_L = lift_constant + lift_linear a, for the attack a in radians."
    )
    lift_linear: float = Field(gt=0, description="See lift_constant.")
    drag_constant: float = Field(
        gt=0, description="C_D = drag_constant + drag_linear a + drag_quadratic a^2."
    )
    drag_linear: float = Field(description="See drag_constant.")
    drag_quadratic: float = Field(gt=0, description="See drag_constant.")

    @model_validator(mode="after")
    def _drag_is_positive(self) -> Self:
        if self.drag_linear < 0 and self.drag_linear**2 >= 4 * self.drag_constant * self.drag_quadratic:
            raise ValueError(
                f"with drag_linear = {self.drag_linear:g} the drag is not positive at every attack"
            )
        return self


class WingHeatingSection(Section):
    rate_w_m2: float = Field(
        gt=0, description="The heat rate is this times P sqrt(rho / rho_ref) (v / v_ref)^b."
    )
    reference_density_kg_m3: float = Field(gt=0, le=1e4, description="rho_ref.")
    reference_speed_m_s: float = Field(ge=1, le=MAX_SPEED_M_S, description="v_ref.")
    speed_exponent: float = Field(gt=0, le=30, description="b.")
    attack_polynomial: tuple[float, ...] = Field(
        min_length=1, max_length=8, description="P in the attack in degrees, the constant first."
    )


class PlacedEntrySection(DescentSection):
    latitude_deg: float = Field(gt=-80, lt=80, description="Latitude at entry; the longitude is 0.")
    heading_deg: float = Field(ge=-90, le=90, description="From east towards north.")


class ShuttleLimitsSection(LoadLimitSection):
    heat_rate_w_m2: float | None = Field(default=None, gt=0, description="Largest heat rate.")
    least_attack_deg: float = Field(default=0.0, ge=0, le=90, description="Least angle of attack.")
    most_attack_deg: float = Field(default=90.0, ge=0, le=90, description="Most angle of attack.")
    least_bank_deg: float = Field(default=-180.0, ge=-180, le=180, description="Negative bank turns right.")
    most_bank_deg: float = Field(default=180.0, ge=-180, le=180, description="Positive bank turns left.")


class ShuttleScenario(PublishedProblem, BaseScenario):
    problem_name: ClassVar[str] = "shuttle-crossrange"
    statement: ClassVar[str] = "shuttle.ShuttleCrossRange"

    planet: RotatingPlanetSection = Field(description="The planet.")
    atmosphere: ExponentialAirSection = Field(description="The air.")
    vehicle: WingedSection = Field(description="The shuttle.")
    heating: WingHeatingSection = Field(description="Heating of the wing's leading edge.")
    entry: PlacedEntrySection = Field(description="The start.")
    target: FinalStateSection = Field(description="The end; time, longitude and heading are free.")
    limits: ShuttleLimitsSection = Field(
        default_factory=ShuttleLimitsSection, description="Bounds along the path."
    )

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        require_below(self, "target.speed", "entry.speed")
        require_below(self, "limits.least_attack", "limits.most_attack")
        require_below(self, "limits.least_bank", "limits.most_bank")
        return self
