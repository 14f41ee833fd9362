"""The problems in Chapman's variables, which hold for a vehicle of any size and weight."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from skipline.scenario.base import BaseScenario
from skipline.scenario.problems.base import PublishedProblem, require_below
from skipline.scenario.section import Section


def _beta_r() -> Any:
    return Field(default=900.0, ge=10, le=1e4, description="k^2: the planet's radius over its scale height.")


class PolarSection(Section):
    lift_to_drag: float = Field(gt=0, le=20, description="The best lift-to-drag ratio, E.")
    most_lift: float = Field(gt=0, le=100, description="Largest lift coefficient, over that at E.")
    polar_exponent: float = Field(
        default=2.0,
        ge=1.1,
        le=6,
        description="n in the drag (n - 1 + abs(lift)^n) / n: 2 parabolic, 1.5 Newtonian.",
    )


class SkipEntrySection(Section):
    z: float = Field(ge=1e-9, le=1, description="Chapman's scaled density.")
    flight_path_angle_deg: float = Field(gt=-60, lt=0, description="Flight-path angle at entry.")


class MinimaxEntrySection(SkipEntrySection):
    v: float = Field(gt=0.2, le=100, description="V^2 / (g r): 1 at circular speed.")


class MinimaxExitSection(Section):
    z: float = Field(ge=1e-9, le=1, description="Scaled density at the exit.")
    v: float = Field(gt=0.2, le=100, description="V^2 / (g r) at the exit.")
    flight_path_angle_deg: float | None = Field(default=None, gt=0, lt=60, description="Free if left out.")


class MinimaxSkipScenario(PublishedProblem, BaseScenario):
    problem_name: ClassVar[str] = "minimax-skip"
    statement: ClassVar[str] = "minimax_skip.MinimaxSkip"

    beta_r: float = _beta_r()
    vehicle: PolarSection = Field(description="The drag polar.")
    entry: MinimaxEntrySection = Field(description="The start.")
    exit: MinimaxExitSection = Field(description="The end; the arc is free.")

    @model_validator(mode="after")
    def _slows_down(self) -> Self:
        require_below(self, "exit.v", "entry.v")
        return self


class ContensouEntrySection(SkipEntrySection):
    u: float = Field(gt=0, le=100, description="V^2 cos^2(angle) / (g r): 1 at circular speed.")


class ContensouExitSection(Section):
    z: float = Field(ge=1e-9, le=1, description="Scaled density at the exit.")
    flight_path_angle_deg: float = Field(gt=0, lt=60, description="Flight-path angle at the exit.")
    heading_deg: float | None = Field(
        default=None, gt=-90, lt=90, description="Turn to the left; free if left out."
    )
    longitude_deg: float | None = Field(
        default=None, gt=0, lt=90, description="Down-range; free if left out."
    )
    latitude_deg: float | None = Field(
        default=None, gt=-60, lt=60, description="Cross-range; free if left out."
    )


class ContensouSkipScenario(PublishedProblem, BaseScenario):
    problem_name: ClassVar[str] = "contensou-skip"
    statement: ClassVar[str] = "contensou_skip.ContensouSkip"

    beta_r: float = _beta_r()
    gravity: bool = Field(default=True, description="False leaves out gravity and centrifugal force.")
    vehicle: PolarSection = Field(description="The drag polar.")
    entry: ContensouEntrySection = Field(description="The start.")
    exit: ContensouExitSection = Field(description="The end.")


class GlideEndSection(Section):
    u: float = Field(ge=1e-4, le=0.9999, description="V^2 / (g r): 1 at circular speed.")


class GlideFootprintScenario(PublishedProblem, BaseScenario):
    problem_name: ClassVar[str] = "glide-footprint"
    statement: ClassVar[str] = "glide_footprint.GlideFootprint"

    glide: Literal["fave", "spherical", "level"] = Field(
        description="`fave`: equilibrium glide at small latitude; `spherical`: at any; `level`: no descent."
    )
    level_w: float = Field(
        default=1.0, ge=0.01, le=100, description="k Z of the level glide; more is lower down."
    )
    outline: bool = Field(default=True, description="False solves only for the largest cross-range.")
    vehicle: PolarSection = Field(
        description="The drag polar. An equilibrium glide uses only its best ratio."
    )
    entry: GlideEndSection = Field(description="The start.")
    exit: GlideEndSection = Field(description="The end. A level glide ends sooner if its lift runs out.")

    @model_validator(mode="after")
    def _slows_down(self) -> Self:
        require_below(self, "exit.u", "entry.u")
        return self
