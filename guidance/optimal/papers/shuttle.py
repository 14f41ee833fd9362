"""The shuttle's largest cross-range: Lee (2006), and Betts (2001) with the planet at rest."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from types import ModuleType, SimpleNamespace
from typing import Any

import casadi
import numpy as np
from scipy.integrate import cumulative_simpson

from guidance.arrays import Columns, Real
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.model.spatial import RotatingPlanet, spatial_rates
from guidance.optimal.direct.solution import ControlSolution, accuracy
from guidance.optimal.direct.solver import solve_control_problem, solve_near
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.optimal.papers.paths import sampled
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import ComputationError

_STATES = ("speed", "angle", "altitude", "longitude", "latitude", "heading")
_STEEPEST_RAD = 1.5  # the equations are singular in a vertical dive and at the poles
_LEAST_LEFT_BANK_RAD = math.radians(1)
_TOUCHING_RAD = 1e-3
_SEGMENTS = 40
_TYPICAL_BANK_RAD = math.radians(-45)


@dataclass(frozen=True, kw_only=True)
class ShuttleCrossRange:
    """End as far south as possible, steering with the angle of attack and the bank; the time is free."""

    planet_radius_m: float
    planet_surface_gravity_m_s2: float
    planet_spin_rad_s: float
    atmosphere_surface_density_kg_m3: float
    atmosphere_scale_height_m: float
    vehicle_mass_kg: float
    vehicle_reference_area_m2: float
    vehicle_lift_constant: float
    vehicle_lift_linear: float
    vehicle_drag_constant: float
    vehicle_drag_linear: float
    vehicle_drag_quadratic: float
    heating_rate_w_m2: float
    heating_reference_density_kg_m3: float
    heating_reference_speed_m_s: float
    heating_speed_exponent: float
    heating_attack_polynomial: tuple[float, ...]
    entry_speed_m_s: float
    entry_flight_path_angle_rad: float
    entry_altitude_m: float
    entry_latitude_rad: float
    entry_heading_rad: float
    target_speed_m_s: float
    target_flight_path_angle_rad: float
    target_altitude_m: float
    limits_least_attack_rad: float
    limits_most_attack_rad: float
    limits_least_bank_rad: float
    limits_most_bank_rad: float
    limits_heat_rate_w_m2: float | None
    limits_load_g: float | None

    def statement(self) -> ControlProblem:
        attack_rad, duration_s = self._best_glide()
        steep: dict[str, Any] = {"lower": -_STEEPEST_RAD, "upper": _STEEPEST_RAD}
        return ControlProblem(
            states={
                "speed": Variable(
                    initial=self.entry_speed_m_s, final=self.target_speed_m_s, lower=self.target_speed_m_s / 4
                ),
                "angle": Variable(
                    initial=self.entry_flight_path_angle_rad,
                    final=self.target_flight_path_angle_rad,
                    scale=0.1,
                    **steep,
                ),
                "altitude": Variable(initial=self.entry_altitude_m, final=self.target_altitude_m, lower=0.0),
                "longitude": Variable(initial=0.0, guess=[0.0, 1.0]),
                "latitude": Variable(
                    initial=self.entry_latitude_rad,
                    guess=self.entry_latitude_rad - np.array([0, 0.5]),
                    **steep,
                ),
                "heading": Variable(initial=self.entry_heading_rad, guess=[self.entry_heading_rad, -1.4]),
            },
            controls={
                "attack": Variable(
                    lower=self.limits_least_attack_rad,
                    upper=self.limits_most_attack_rad,
                    guess=attack_rad,
                    scale=0.3,
                ),
                "bank": Variable(
                    lower=self.limits_least_bank_rad,
                    upper=self.limits_most_bank_rad,
                    guess=_TYPICAL_BANK_RAD,
                    scale=1.0,
                ),
            },
            duration=Variable(guess=duration_s, lower=duration_s / 10),
            rates=self._rates,
            final_cost=lambda s: s.latitude,
            path_constraints=self._constraints,
        )

    def solve(self, start: ControlSolution | None = None) -> ProblemResult:
        solution = self._optimum(start)
        history = self._history(solution)
        summary = {
            "final_latitude_deg": float(history["latitude_deg"][-1]),
            "final_longitude_deg": float(history["longitude_deg"][-1]),
            "final_heading_deg": float(history["heading_deg"][-1]),
            "flight_time_s": solution.duration,
            "entry_bank_deg": float(history["bank_deg"][0]),
            "least_attack_deg": float(history["attack_deg"].min()),
            "most_attack_deg": float(history["attack_deg"].max()),
            "heat_j_m2": float(history["heat_j_m2"][-1]),
            "peak_heat_rate_w_m2": float(history["heat_rate_w_m2"].max()),
            "peak_load_g": float(history["load_g"].max()),
            **accuracy(solution),
        }
        return ProblemResult(summary, history, solution)

    def _optimum(self, start: ControlSolution | None) -> ControlSolution:
        """Negative lift at the opposite bank, or a bank a whole turn away, gives the same force and would
        trap the optimiser. So it starts upright and turning right, and those limits are lifted in turn.
        """
        zero_lift_rad = -self.vehicle_lift_constant / self.vehicle_lift_linear
        attack = self.limits_least_attack_rad, self.limits_most_attack_rad
        bank = self.limits_least_bank_rad, self.limits_most_bank_rad
        lifting = replace(
            self,
            limits_least_attack_rad=float(np.clip(zero_lift_rad, *attack)),
            limits_most_bank_rad=float(np.clip(_LEAST_LEFT_BANK_RAD, *bank)),
        )
        upright = replace(lifting, limits_least_bank_rad=float(np.clip(-_STEEPEST_RAD, *bank)))
        rough = solve_near(upright.statement(), start, segments=_SEGMENTS, refine=False, max_iterations=300)
        options: dict[str, Any] = {
            "tolerance": 1e-7,
            "constraint_tolerance": 1e-5,
            "max_nodes": 1500,
            "max_iterations": 200,
        }
        solution = solve_control_problem(lifting.statement(), start=rough, **options)
        is_held = (
            solution.controls["attack"].min() < lifting.limits_least_attack_rad + _TOUCHING_RAD
            or solution.controls["bank"].max() > lifting.limits_most_bank_rad - _TOUCHING_RAD
        )
        if is_held and lifting != self:
            with suppress(ComputationError):  # the path found is within the true limits too
                return solve_control_problem(self.statement(), start=solution, segments=_SEGMENTS, **options)
        return solution

    def _history(self, solution: ControlSolution) -> Columns:
        time_s, path = sampled(solution)
        s = SimpleNamespace(**path)
        heat_rate = self._heat_rate(np, s)
        return {
            "time_s": time_s,
            "speed_m_s": s.speed,
            "flight_path_angle_deg": np.degrees(s.angle),
            "altitude_m": s.altitude,
            **{f"{name}_deg": np.degrees(path[name]) for name in (*_STATES[3:], "attack", "bank")},
            "heat_j_m2": cumulative_simpson(heat_rate, x=time_s, initial=0),
            "heat_rate_w_m2": heat_rate,
            "load_g": self._load_g(np, s),
        }

    def _best_glide(self) -> tuple[float, float]:
        """The attack of best lift-to-drag ratio, and the time of a banked equilibrium glide at it."""
        attack_rad = np.linspace(self.limits_least_attack_rad, self.limits_most_attack_rad, 200)
        ratio = np.divide(*self._coefficients(attack_rad))
        typical_drag_m_s2 = (
            0.5 * self.planet_surface_gravity_m_s2 / max(ratio.max() * math.cos(_TYPICAL_BANK_RAD), 0.1)
        )
        return attack_rad[ratio.argmax()], (self.entry_speed_m_s - self.target_speed_m_s) / typical_drag_m_s2

    def _coefficients(self, attack: Real) -> tuple[Real, Real]:
        return (
            self.vehicle_lift_constant + self.vehicle_lift_linear * attack,
            self.vehicle_drag_constant
            + attack * (self.vehicle_drag_linear + attack * self.vehicle_drag_quadratic),
        )

    def _density(self, maths: ModuleType, s: Any) -> Real:
        return self.atmosphere_surface_density_kg_m3 * maths.exp(-s.altitude / self.atmosphere_scale_height_m)

    def _lift_and_drag(self, maths: ModuleType, s: Any) -> tuple[Real, Real]:
        force = (
            0.5 * self._density(maths, s) * s.speed**2 * self.vehicle_reference_area_m2 / self.vehicle_mass_kg
        )
        lift, drag = self._coefficients(s.attack)
        return force * lift, force * drag

    def _load_g(self, maths: ModuleType, s: Any) -> Real:
        return maths.hypot(*self._lift_and_drag(maths, s)) / STANDARD_GRAVITY_M_S2

    def _heat_rate(self, maths: ModuleType, s: Any) -> Real:
        """Of the wing's leading edge. Lee gives no constants; these are Betts's."""
        attack_deg = s.attack * math.degrees(1)
        shape = sum(each * attack_deg**power for power, each in enumerate(self.heating_attack_polynomial))
        air = maths.sqrt(self._density(maths, s) / self.heating_reference_density_kg_m3)
        speed = (s.speed / self.heating_reference_speed_m_s) ** self.heating_speed_exponent
        return self.heating_rate_w_m2 * shape * air * speed

    def _rates(self, s: Any) -> dict[str, Real]:
        planet = RotatingPlanet(
            self.planet_radius_m, self.planet_surface_gravity_m_s2, self.planet_spin_rad_s
        )
        angle, latitude, heading, bank = (
            (casadi.sin(each), casadi.cos(each)) for each in (s.angle, s.latitude, s.heading, s.bank)
        )
        lift, drag = self._lift_and_drag(casadi, s)
        rates = spatial_rates(planet, s.speed, s.altitude, angle, latitude, heading, bank, lift, drag)
        return dict(zip(_STATES, rates, strict=True))

    def _constraints(self, s: Any) -> dict[str, Real]:
        constraints = {}
        if self.limits_heat_rate_w_m2 is not None:
            constraints["heat rate"] = self._heat_rate(casadi, s) <= self.limits_heat_rate_w_m2
        if self.limits_load_g is not None:
            constraints["load"] = self._load_g(casadi, s) <= self.limits_load_g
        return constraints
