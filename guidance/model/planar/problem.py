"""The planar entry problem: planet, air, vehicle, heating, entry, target and limits, in SI."""

from dataclasses import dataclass
from typing import NamedTuple

from guidance.model.atmosphere import Atmosphere


class Planet(NamedTuple):
    """A sphere at rest with inverse-square gravity."""

    radius_m: float
    surface_gravity_m_s2: float


class Vehicle(NamedTuple):
    """C_D = drag_mean + drag_amplitude cos u and C_L = lift_amplitude sin u; Scharmack and Ward (2.7),
    (2.8)."""

    mass_kg: float
    reference_area_m2: float
    nose_radius_m: float
    drag_mean: float
    drag_amplitude: float
    lift_amplitude: float


class Heating(NamedTuple):
    """Stagnation-point heat rate for nose radius N; Scharmack and Ward (2.3), (2.4).

    convective = convective_coefficient v^3 sqrt(rho / N), the coefficient in kg^0.5 / m
    radiative = radiative_coefficient N (rho / reference density)^density_exponent
                (v / reference speed)^speed_exponent
    """

    convective_coefficient: float
    radiative_coefficient_w_m3: float
    reference_density_kg_m3: float
    reference_speed_m_s: float
    density_exponent: float
    speed_exponent: float


class EntryState(NamedTuple):
    """Where the flight starts, at range zero."""

    speed_m_s: float
    flight_path_angle_rad: float
    altitude_m: float


class Target(NamedTuple):
    """Where the flight ends. The final time and flight-path angle are free."""

    speed_m_s: float
    altitude_m: float
    range_m: float


class Limits(NamedTuple):
    """Bounds along the path; None for no bound."""

    control_rad: float | None = None
    load_g: float | None = None
    heat_rate_w_m2: float | None = None


@dataclass(frozen=True)
class EntryProblem:
    """Reach the target from the entry state with the least heat."""

    planet: Planet
    atmosphere: Atmosphere
    vehicle: Vehicle
    heating: Heating
    entry: EntryState
    target: Target
    limits: Limits = Limits()  # noqa: RUF009
