"""The two problems that check the capsule's solvers: the brachistochrone and Stoer and Bulirsch's entry."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from skipline.scenario.base import BaseScenario
from skipline.scenario.planar import PlanetSection
from skipline.scenario.problems.base import (
    BodySection,
    DescentSection,
    ExponentialAirSection,
    FinalStateSection,
    PublishedProblem,
    require_below,
)
from skipline.scenario.section import Section


class RampSection(Section):
    slope: float = Field(ge=-100, le=100, description="The path stays above y = slope x + intercept.")
    intercept_m: float = Field(description="Height of the ramp at x = 0.")


class BrachistochroneScenario(PublishedProblem, BaseScenario):
    problem_name: ClassVar[str] = "brachistochrone"
    statement: ClassVar[str] = "brachistochrone.Brachistochrone"

    height_m: float = Field(description="y at the start, where x is 0.")
    speed_m_s: float = Field(gt=0, description="Speed at the start.")
    distance_m: float = Field(gt=0, description="x at the end, where y is free.")
    gravity_m_s2: float = Field(gt=0, description="Gravity.")
    ramp: RampSection = Field(description="The boundary.")

    @model_validator(mode="after")
    def _starts_above_the_ramp(self) -> Self:
        require_below(self, "ramp.intercept", "height")
        return self


class TrimSection(BodySection):
    drag_mean: float = Field(gt=0, description="C_D = drag_mean + drag_amplitude cos u, for the control u.")
    drag_amplitude: float = Field(description="See drag_mean.")
    lift_amplitude: float = Field(description="C_L = lift_amplitude sin u.")

    @model_validator(mode="after")
    def _drag_is_positive(self) -> Self:
        if abs(self.drag_amplitude) >= self.drag_mean:
            raise ValueError(
                f"drag_amplitude = {self.drag_amplitude:g} must be smaller in size than drag_mean"
            )
        return self


class StoerBulirschScenario(PublishedProblem, BaseScenario):
    problem_name: ClassVar[str] = "stoer-bulirsch"
    statement: ClassVar[str] = "stoer_bulirsch.StoerBulirschEntry"

    planet: PlanetSection = Field(description="The planet.")
    atmosphere: ExponentialAirSection = Field(description="The air.")
    vehicle: TrimSection = Field(description="The capsule.")
    entry: DescentSection = Field(description="The start.")
    target: FinalStateSection = Field(description="The end; range and time are free.")

    @model_validator(mode="after")
    def _slows_down(self) -> Self:
        require_below(self, "target.speed", "entry.speed")
        return self
