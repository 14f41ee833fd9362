"""The entry of Stoer and Bulirsch, Introduction to Numerical Analysis, 7.3.7."""

import math
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from scipy.constants import foot, slug
from scipy.integrate import cumulative_simpson

from guidance.arrays import Real
from guidance.model.planar.equations import Aerodynamics, lift_and_drag, state_rates
from guidance.model.planar.problem import Planet
from guidance.optimal.direct.solution import ControlSolution, accuracy
from guidance.optimal.direct.solver import solve_near
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import ComputationError

_LENGTH_M = 1e5 * foot  # the book's unit
_DENSITY_KG_M3 = slug / foot**3
_STATES = ("speed", "angle", "altitude", "range")
_INSIDE = 1e-3  # mean depth of the control within its circle


@dataclass(frozen=True, kw_only=True)
class StoerBulirschEntry:
    """Reach a speed, angle and altitude with the least convective heat; range and time are free.

    The cost is the book's index, the integral of 10 v^3 sqrt(rho) with v in 1e5 ft/s and rho in slug/ft^3.
    C_D = drag_mean + drag_amplitude cos u and C_L = lift_amplitude sin u.
    """

    planet_radius_m: float
    planet_surface_gravity_m_s2: float
    atmosphere_surface_density_kg_m3: float
    atmosphere_scale_height_m: float
    vehicle_reference_area_m2: float
    vehicle_mass_kg: float
    vehicle_drag_mean: float
    vehicle_drag_amplitude: float
    vehicle_lift_amplitude: float
    entry_speed_m_s: float
    entry_flight_path_angle_rad: float
    entry_altitude_m: float
    target_speed_m_s: float
    target_flight_path_angle_rad: float
    target_altitude_m: float

    def statement(self) -> ControlProblem:
        """The control is the pair (cos u, sin u) within the unit circle, which cannot wrap by a turn."""
        speed, angle, altitude = self.entry_speed_m_s, self.entry_flight_path_angle_rad, self.entry_altitude_m
        dip_m = 0.7 * min(altitude, self.target_altitude_m)
        dive_s = (altitude - dip_m) / (speed * math.sin(-angle))
        return ControlProblem(
            states={
                "speed": Variable(
                    initial=speed, final=self.target_speed_m_s, lower=self.target_speed_m_s / 4
                ),
                "angle": Variable(
                    initial=angle,
                    final=self.target_flight_path_angle_rad,
                    lower=-math.pi / 2,
                    upper=math.pi / 2,
                ),
                "altitude": Variable(
                    initial=altitude,
                    final=self.target_altitude_m,
                    lower=0.0,
                    guess=[altitude, dip_m, *[self.target_altitude_m] * 2],
                ),
                "range": Variable(initial=0.0, guess=[0.0, 3 * dive_s * speed]),
            },
            controls={"cos_control": Variable(), "sin_control": Variable()},
            duration=Variable(guess=3 * dive_s, lower=dive_s / 10),
            rates=self._rates,
            running_cost=lambda s: self._heat_rate(s.speed, s.altitude),
            path_constraints=lambda s: {"control": s.cos_control**2 + s.sin_control**2 <= 1},
        )

    def solve(self, start: ControlSolution | None = None) -> ProblemResult:
        solution = solve_near(self.statement(), start, segments=30, tolerance=1e-7)
        states, controls = solution.states, solution.controls
        if np.trapezoid(1 - np.hypot(*controls.values()), solution.time) > _INSIDE * solution.duration:
            raise ComputationError(
                "the optimal control chatters, so no flyable control attains the least heat"
            )
        heat_rate = self._heat_rate(casadi.DM(states["speed"]), casadi.DM(states["altitude"])).full().ravel()
        summary = {
            "heat_index": solution.cost,
            "flight_time_s": solution.duration,
            "range_m": float(states["range"][-1]),
            "lowest_altitude_m": float(states["altitude"].min()),
            **accuracy(solution),
        }
        history = {
            "time_s": solution.time,
            "speed_m_s": states["speed"],
            "flight_path_angle_deg": np.degrees(states["angle"]),
            "altitude_m": states["altitude"],
            "range_m": states["range"],
            "control_deg": np.degrees(
                np.unwrap(np.arctan2(controls["sin_control"], controls["cos_control"]))
            ),
            "heat_index": cumulative_simpson(heat_rate, x=solution.time, initial=0),
        }
        return ProblemResult(summary, history, solution)

    def _density(self, altitude_m: Real) -> Real:
        return self.atmosphere_surface_density_kg_m3 * casadi.exp(
            -altitude_m / self.atmosphere_scale_height_m
        )

    def _heat_rate(self, speed_m_s: Real, altitude_m: Real) -> Real:
        return 10 * (speed_m_s / _LENGTH_M) ** 3 * casadi.sqrt(self._density(altitude_m) / _DENSITY_KG_M3)

    def _rates(self, s: Any) -> dict[str, Real]:
        coefficients = self.vehicle_drag_mean, self.vehicle_drag_amplitude, self.vehicle_lift_amplitude
        factor = 0.5 * self.vehicle_reference_area_m2 / self.vehicle_mass_kg
        aero = Aerodynamics(*(factor * each for each in coefficients))
        lift, drag = lift_and_drag(aero, self._density(s.altitude), s.speed, s.sin_control, s.cos_control)
        planet = Planet(self.planet_radius_m, self.planet_surface_gravity_m_s2)
        rates = state_rates(planet, s.speed, casadi.sin(s.angle), casadi.cos(s.angle), s.altitude, lift, drag)
        return dict(zip(_STATES, rates, strict=True))
