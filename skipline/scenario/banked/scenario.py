"""The scenario of a capsule that holds a trim and steers by banking, over a turning planet."""

from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import Field, model_validator

from sim.banked.inputs import INPUTS
from sim.dispersions import Dispersions
from skipline.scenario.atmosphere import AtmosphereSection
from skipline.scenario.banked.design import ENVELOPE_KEYS, CorridorSection, DesignSection, FitSection
from skipline.scenario.banked.flight import (
    EntrySection,
    GuidanceSection,
    LimitsSection,
    SuccessSection,
    TargetSection,
)
from skipline.scenario.banked.planet import (
    RADIATIVE_PLANETS,
    SUTTON_GRAVES_ROOT_KG_M,
    HeatingSection,
    PlanetSection,
    WindSection,
)
from skipline.scenario.banked.vehicle import VehicleSection
from skipline.scenario.dispersions import DispersionKeys, dispersions_section
from skipline.scenario.flown import FlownScenario
from skipline.scenario.section import Tree, merged, without
from skipline.scenario.truth import TruthSection

_HOMES = {"us1976": "earth", "nrlmsis": "earth", "mars": "mars"}
_SLOWEST_M_S = 20.0  # no capsule falls so slowly
_MISSION_SECTIONS = ("planet", "vehicle", "entry", "target")


if TYPE_CHECKING:
    DispersionsSection = DispersionKeys
else:
    DispersionsSection = dispersions_section(INPUTS, __name__)


class BankedScenario(FlownScenario):
    """A banked capsule, its planet, entry and target, how it is steered, and what varies."""

    problem_name: ClassVar[str] = "banked-capsule"
    vehicle_kind: ClassVar[str] = "skipline.vehicles.banked.kind:BankedKind"
    first_steps: ClassVar[tuple[str, ...]] = (
        "fly {file}",
        "design {file} --out my.law",
        "montecarlo {file} --law my.law --out my-study",
    )

    planet: PlanetSection = Field(description="The planet.")
    atmosphere: AtmosphereSection = Field(description="Its air, by geodetic altitude.")
    wind: WindSection = Field(
        default_factory=WindSection, description="The wind, of which the navigator knows nothing."
    )
    vehicle: VehicleSection = Field(description="The capsule.")
    heating: HeatingSection = Field(
        default_factory=HeatingSection, description="Stagnation-point heating: convective plus radiative."
    )
    entry: EntrySection = Field(description="The undispersed entry state, as a mission report gives it.")
    target: TargetSection = Field(
        default_factory=TargetSection, description="Where the flight ends, and what it aims at."
    )
    limits: LimitsSection = Field(default_factory=LimitsSection, description="Bounds along the path.")
    guidance: GuidanceSection = Field(
        default_factory=GuidanceSection, description="How the capsule is steered."
    )
    truth: TruthSection = Field(
        default_factory=TruthSection, description="How the world flown differs from the sections above."
    )
    dispersions: DispersionsSection = Field(
        default_factory=DispersionsSection, description="What varies from case to case in a study."
    )
    success: SuccessSection = Field(default_factory=SuccessSection, description="When a flight succeeds.")
    corridor: CorridorSection = Field(default_factory=CorridorSection, description="Which optima are mapped.")
    fit: FitSection = Field(default_factory=FitSection, description="How the law is fitted to them.")
    design: DesignSection = Field(default_factory=DesignSection, description="How `design` searches.")

    @classmethod
    def inherit(cls, old: Tree, new: Tree) -> Tree:
        """An envelope belongs to its mission, so another mission does not inherit it."""

        def is_changed(name: str) -> bool:
            section, before = cls.schema_keys()[name].section, old.get(name, {})
            return new[name] is None or (section is not None and merged(section, before, new[name]) != before)

        has_envelope = any(key in old.get("corridor", {}) for key in ENVELOPE_KEYS)
        if has_envelope and any(is_changed(name) for name in _MISSION_SECTIONS if name in new):
            old = cls.without_envelope(old)
        return super().inherit(old, new)

    @classmethod
    def without_envelope(cls, tree: Tree) -> Tree:
        return tree | {"corridor": without(tree.get("corridor", {}), *ENVELOPE_KEYS)}

    def has_lift(self) -> bool:
        return any(lift for _, _, lift in self.vehicle.coefficients())

    def study_dispersions(self) -> Dispersions:
        return self.dispersions.build(self.entry.numbers())

    def convective_coefficient_root_kg_m(self) -> float:
        given = self.heating.convective_coefficient_root_kg_m
        return SUTTON_GRAVES_ROOT_KG_M[self.planet.name] if given is None else given

    def cautions(self) -> list[str]:
        cautions = [*self.unusual_values().values(), *self.vehicle.cautions()]
        for key, air in {"atmosphere": self.atmosphere, "truth.atmosphere": self.truth.atmosphere}.items():
            cautions += air.cautions(key, {"entry.altitude": self.entry.altitude_m}) if air else []
            cautions += air.oddities(key, self.planet.name) if air else []
            home = air and ("earth" if air.geopotential else _HOMES.get(air.model))
            if home and home != self.planet.name:
                cautions.append(
                    f"{key} is reckoned for {home.title()}, but planet.name is {self.planet.name}"
                )
        if (self.target.speed_m_s or 0.0) > self.entry.speed_m_s:
            cautions.append("target.speed is above entry.speed; the flight ends only on slowing to it")
        if self.guidance.bank:
            cautions += self.guidance.bank.cautions(
                self.entry.speed_m_s, self.target.speed_m_s or _SLOWEST_M_S
            )
        return cautions + self.dispersions.cautions(self.entry.numbers())

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        planet, heating = self.planet.name, self.heating
        if heating.convective_coefficient_root_kg_m is None and planet not in SUTTON_GRAVES_ROOT_KG_M:
            raise ValueError(f"heating.convective_coefficient is not known for the air of {planet}; give it")
        if planet not in RADIATIVE_PLANETS.get(heating.radiative, (planet,)):
            choices = [f'"{name}"' for name, planets in RADIATIVE_PLANETS.items() if planet in planets]
            fix = " or ".join([*choices, '"none"'])
            raise ValueError(
                f'heating.radiative = "{heating.radiative}" is not for the air of {planet}; choose {fix}'
            )
        if self.entry.altitude_m < self.target.ground_altitude_m:
            raise ValueError("entry.altitude is below target.ground_altitude")
        self.study_dispersions()
        self.cautions()  # raises for a table that may not be left
        return self
