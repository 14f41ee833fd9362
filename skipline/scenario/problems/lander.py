"""The lander with the least total heat."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from skipline.readers.units import MAX_ALTITUDE_M
from skipline.scenario.base import BaseScenario
from skipline.scenario.planar import PlanetSection
from skipline.scenario.problems.base import (
    BodySection,
    DescentSection,
    ExponentialAirSection,
    LoadLimitSection,
    PublishedProblem,
    require_below,
)
from skipline.scenario.section import Section


class ParabolicSection(BodySection):
    drag_constant: float = Field(gt=0, description="C_D = drag_constant + drag_quadratic C_L^2.")
    drag_quadratic: float = Field(ge=0, description="See drag_constant.")
    least_lift: float = Field(ge=-10, le=0, description="Least C_L.")
    most_lift: float = Field(gt=0, le=10, description="Most C_L.")


class LandingSection(Section):
    altitude_m: float = Field(
        ge=0, le=MAX_ALTITUDE_M, description="Altitude at the end, and the least on the way."
    )
    range_m: float | None = Field(
        default=None, gt=0, le=1e9, description="Range at the end; free if left out."
    )


class LanderScenario(PublishedProblem, BaseScenario):
    problem_name: ClassVar[str] = "lander"
    statement: ClassVar[str] = "lander.Lander"

    planet: PlanetSection = Field(description="The planet.")
    atmosphere: ExponentialAirSection = Field(description="The air.")
    vehicle: ParabolicSection = Field(description="The lander.")
    entry: DescentSection = Field(description="The start.")
    target: LandingSection = Field(description="The end; speed, angle and time are free.")
    limits: LoadLimitSection = Field(default_factory=LoadLimitSection, description="Bounds along the path.")

    @model_validator(mode="after")
    def _descends(self) -> Self:
        require_below(self, "target.altitude", "entry.altitude")
        return self
