"""The scenario of a lift-modulated capsule in planar flight."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from guidance.model.planar.problem import EntryProblem, EntryState, Heating, Limits, Planet, Target, Vehicle
from sim.dispersions import Dispersions
from sim.planar.inputs import INPUTS
from sim.planar.tolerance import Tolerance
from skipline.readers.units import MAX_ALTITUDE_M, MAX_SPEED_M_S
from skipline.scenario.atmosphere import AtmosphereSection
from skipline.scenario.design import CorridorSection, DesignSection, FitSection
from skipline.scenario.dispersions import DispersionKeys, dispersions_section
from skipline.scenario.flown import FlownScenario, found_law
from skipline.scenario.section import Section
from skipline.scenario.truth import TruthSection

SHORTEST_STEP_S = 0.001

_PLANETS = {"earth": (6371e3, 9.81), "mars": (3390e3, 3.72)}  # radius in m, gravity in m/s^2


class PlanetSection(Section):
    radius_m: float = Field(ge=1e3, le=1e9, description="Radius of the sphere, which does not rotate.")
    surface_gravity_m_s2: float = Field(gt=0, le=1e3, description="Gravity at zero altitude.")

    def likeness(self) -> str:
        """The planet that has about this radius and gravity."""
        own = self.radius_m, self.surface_gravity_m_s2
        alike = (
            name
            for name, known in _PLANETS.items()
            if all(map(partial(math.isclose, rel_tol=0.02), own, known))
        )
        return next(alike, "unknown")


class VehicleSection(Section):
    mass_kg: float = Field(gt=0, description="Mass.")
    reference_area_m2: float = Field(gt=0, description="Area to which the coefficients refer.")
    nose_radius_m: float = Field(gt=0, description="Nose radius N, for the heating.")
    drag_mean: float = Field(gt=0, description="C_D = drag_mean + drag_amplitude cos u, for the control u.")
    drag_amplitude: float = Field(description="See drag_mean; smaller than it in size.")
    lift_amplitude: float = Field(description="C_L = lift_amplitude sin u.")

    @model_validator(mode="after")
    def _drag_is_positive(self) -> Self:
        if abs(self.drag_amplitude) >= self.drag_mean:
            raise ValueError(
                f"drag_amplitude = {self.drag_amplitude:g} must be smaller in size than "
                f"drag_mean = {self.drag_mean:g}, or the drag is not positive at every control"
            )
        return self


class HeatingSection(Section):
    convective_coefficient_root_kg_m: float = Field(
        ge=0, description="c in the rate c v^3 sqrt(rho / N), in kg^0.5/m or `BTU*s^2/ft^3/slug^0.5`."
    )
    radiative_coefficient_w_m3: float = Field(
        ge=0, description="k in the rate k N (rho / reference_density)^a (v / reference_speed)^b; 0 for none."
    )
    reference_density_kg_m3: float = Field(ge=1e-12, le=1e4, description="Scales the radiative rate.")
    reference_speed_m_s: float = Field(ge=1, le=MAX_SPEED_M_S, description="Scales the radiative rate.")
    density_exponent: float = Field(gt=0, le=5, description="a in the radiative rate.")
    speed_exponent: float = Field(gt=0, le=30, description="b in the radiative rate.")


class EntrySection(Section):
    speed_m_s: float = Field(gt=0, le=MAX_SPEED_M_S, description="Speed at entry.")
    flight_path_angle_deg: float = Field(gt=-90, lt=90, description="Negative when descending.")
    altitude_m: float = Field(gt=0, le=MAX_ALTITUDE_M, description="Altitude at entry.")


class TargetSection(Section):
    speed_m_s: float = Field(gt=0, le=MAX_SPEED_M_S, description="Speed at the end.")
    altitude_m: float = Field(ge=0, le=MAX_ALTITUDE_M, description="Altitude at the end.")
    range_m: float = Field(gt=0, le=1e9, description="Distance from the entry point, along the surface.")


class LimitsSection(Section):
    control_deg: float | None = Field(
        default=None, gt=0, le=360, description="Largest size of the control u."
    )
    load_g: float | None = Field(
        default=None, gt=0, description="Largest aerodynamic load; a bare number is in g."
    )
    heat_rate_w_m2: float | None = Field(
        default=None, gt=0, description="Largest stagnation-point heat rate."
    )


class SuccessSection(Section):
    speed_tolerance_m_s: float = Field(
        default=30.48, gt=0, description="Largest miss in speed; 100 ft/s by default."
    )
    altitude_tolerance_m: float = Field(
        default=762.0, gt=0, description="Largest miss in altitude; 2,500 ft by default."
    )
    load_tolerance_percent: float = Field(
        default=2.0, ge=0, description="Largest excess of the peak load over limits.load, if that is set."
    )


class GuidanceSection(Section):
    interval_s: float = Field(default=1.0, ge=0.01, le=30, description="Time between guidance cycles.")
    law: str | None = Field(default=None, description="A shipped law's name, or a law file.")
    longest_interval_s: float | None = Field(
        default=None, ge=0.01, le=30, description="Lets the interval grow to this while little is happening."
    )
    adaptive: bool = Field(default=True, description="False holds the estimated drag and lift scales at 1.")

    _find_law = field_validator("law", mode="before")(found_law)


if TYPE_CHECKING:
    DispersionsSection = DispersionKeys
else:
    DispersionsSection = dispersions_section(INPUTS, __name__)


class Scenario(FlownScenario):
    """A capsule, its entry and target, the air it is designed for and flies in, and what varies.

    Make one with `load_scenario`. Attributes are in SI with the unit in the name: `scenario.entry.speed_m_s`.
    """

    problem_name: ClassVar[str] = "capsule"
    vehicle_kind: ClassVar[str] = "skipline.vehicles.planar.kind:PlanarKind"
    first_steps: ClassVar[tuple[str, ...]] = (
        "solve {file}",
        "design {file} --out my.law",
        "montecarlo {file} --law my.law --out my-study",
    )

    objective: Literal["heat", "peak-heat-rate", "peak-load"] = Field(
        default="heat", description="What `solve` minimises. Corridors and laws always minimise the heat."
    )
    planet: PlanetSection = Field(description="The planet.")
    atmosphere: AtmosphereSection = Field(description="The air that optima and laws are designed for.")
    vehicle: VehicleSection = Field(description="The capsule.")
    heating: HeatingSection = Field(description="Stagnation-point heating: convective plus radiative.")
    entry: EntrySection = Field(description="The undispersed entry state.")
    target: TargetSection = Field(description="The end state; the final time and angle are free.")
    limits: LimitsSection = Field(default_factory=LimitsSection, description="Bounds along the path.")
    guidance: GuidanceSection = Field(default_factory=GuidanceSection, description="The onboard loop.")
    truth: TruthSection = Field(
        default_factory=TruthSection, description="How the world flown differs from the design."
    )
    dispersions: DispersionsSection = Field(
        default_factory=DispersionsSection, description="What varies from case to case in a study."
    )
    success: SuccessSection = Field(default_factory=SuccessSection, description="When a flight succeeds.")
    corridor: CorridorSection = Field(default_factory=CorridorSection, description="Which optima are mapped.")
    fit: FitSection = Field(default_factory=FitSection, description="How the law is fitted.")
    design: DesignSection = Field(
        default_factory=DesignSection, description="What `skipline design` aims for."
    )

    def problem(self) -> EntryProblem:
        """The problem as designed."""
        entry, target, limits = self.entry, self.target, self.limits
        heating = self.heating.model_dump()
        heating["convective_coefficient"] = heating.pop("convective_coefficient_root_kg_m")
        control_rad = None if limits.control_deg is None else math.radians(limits.control_deg)
        return EntryProblem(
            Planet(**self.planet.model_dump()),
            self.atmosphere.build(),
            Vehicle(**self.vehicle.model_dump()),
            Heating(**heating),
            EntryState(entry.speed_m_s, math.radians(entry.flight_path_angle_deg), entry.altitude_m),
            Target(**target.model_dump()),
            Limits(control_rad, limits.load_g, limits.heat_rate_w_m2),
        )

    def truth_problem(self) -> EntryProblem:
        """The problem with the air and aerodynamics that are flown."""
        problem, truth = self.problem(), self.truth
        vehicle = problem.vehicle._replace(
            drag_mean=truth.drag_scale * problem.vehicle.drag_mean,
            drag_amplitude=truth.drag_scale * problem.vehicle.drag_amplitude,
            lift_amplitude=truth.lift_scale * problem.vehicle.lift_amplitude,
        )
        return replace(problem, atmosphere=truth.air(self.atmosphere), vehicle=vehicle)

    def study_dispersions(self) -> Dispersions:
        """What a study draws its cases from."""
        return self.dispersions.build(self.entry.model_dump())

    def corridor_box(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest entry that a corridor covers, by key; in SI and degrees."""
        section, entry = self.corridor, self.entry
        angle_deg = entry.flight_path_angle_deg
        return {
            "entry.speed": section.speed_m_s or (0.974 * entry.speed_m_s, 1.026 * entry.speed_m_s),
            "entry.flight_path_angle": section.flight_path_angle_deg or (1.36 * angle_deg, 0.9 * angle_deg),
            "entry.altitude": section.altitude_m or (0.88 * entry.altitude_m, 1.12 * entry.altitude_m),
        }

    def tolerance(self) -> Tolerance:
        """What a study counts as a success."""
        success, load_g = self.success, self.limits.load_g
        most_load_g = None if load_g is None else load_g * (1 + success.load_tolerance_percent / 100)
        return Tolerance(success.speed_tolerance_m_s, success.altitude_tolerance_m, most_load_g)

    def cautions(self) -> list[str]:
        altitudes_m = {"entry.altitude": self.entry.altitude_m, "target.altitude": self.target.altitude_m}
        airs = {"atmosphere": self.atmosphere, "truth.atmosphere": self.truth.atmosphere}
        of_air = [caution for key, air in airs.items() if air for caution in air.cautions(key, altitudes_m)]
        of_air += [
            line for key, air in airs.items() if air for line in air.oddities(key, self.planet.likeness())
        ]
        return super().cautions() + of_air + self.dispersions.cautions(self.entry.model_dump())

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.guidance.interval_s / self.truth.steps_per_interval < SHORTEST_STEP_S:
            raise ValueError(
                f"guidance.interval / truth.steps_per_interval must be at least {SHORTEST_STEP_S:g} s"
            )
        if (self.guidance.longest_interval_s or math.inf) < self.guidance.interval_s:
            raise ValueError("guidance.longest_interval must not be shorter than guidance.interval")
        try:
            self.study_dispersions()
        except ValueError as error:
            # A slip in the entry's unit shows first as a dispersion that is too wide for it.
            for key, line in self.unusual_values().items():
                if str(error).startswith(f"dispersions.{key.replace('.', '_')}:"):
                    raise ValueError(line) from None
            raise
        self.cautions()  # raises for a table that may not be left
        return self
