"""The entry of Stoer and Bulirsch, Introduction to Numerical Analysis, 7.3.7."""

import math
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from scipy.constants import foot, slug
from scipy.integrate import cumulative_simpson

from guidance.arrays import Real
from guidance.errors import ComputationError, InputError
from guidance.model.planar import Aerodynamics, lift_and_drag, state_rates
from guidance.model.problem import Planet
from guidance.optimal.direct.solver import solve_control_problem
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.optimal.problems.result import ProblemResult, accuracy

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

    entry_speed_m_s: float = 0.36 * _LENGTH_M
    entry_flight_path_angle_rad: float = math.radians(-8.1)
    entry_altitude_m: float = 4 * _LENGTH_M
    final_speed_m_s: float = 0.27 * _LENGTH_M
    final_flight_path_angle_rad: float = 0.0
    final_altitude_m: float = 2.5 * _LENGTH_M
    radius_m: float = 209 * _LENGTH_M
    surface_gravity_m_s2: float = 3.2172e-4 * _LENGTH_M
    surface_density_kg_m3: float = 2.704e-3 * _DENSITY_KG_M3
    scale_height_m: float = _LENGTH_M / 4.26
    area_per_mass_m2_kg: float = 53200 / (_LENGTH_M * _DENSITY_KG_M3)
    drag_mean: float = 1.174
    drag_amplitude: float = -0.9
    lift_amplitude: float = 0.6

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not name.endswith(("_rad", "_amplitude")) and not value > 0:
                raise InputError(f"{name} is {value:g}; it must be positive")
        if not self.entry_flight_path_angle_rad < 0:
            raise InputError(
                f"the entry angle is {math.degrees(self.entry_flight_path_angle_rad):g} deg; "
                "it must be negative"
            )

    def statement(self) -> ControlProblem:
        """The control is the pair (cos u, sin u) within the unit circle, which cannot wrap by a turn."""
        speed, angle, altitude = self.entry_speed_m_s, self.entry_flight_path_angle_rad, self.entry_altitude_m
        dip_m = 0.7 * min(altitude, self.final_altitude_m)
        dive_s = (altitude - dip_m) / (speed * math.sin(-angle))
        return ControlProblem(
            states={
                "speed": Variable(initial=speed, final=self.final_speed_m_s, lower=self.final_speed_m_s / 4),
                "angle": Variable(
                    initial=angle,
                    final=self.final_flight_path_angle_rad,
                    lower=-math.pi / 2,
                    upper=math.pi / 2,
                ),
                "altitude": Variable(
                    initial=altitude,
                    final=self.final_altitude_m,
                    lower=0.0,
                    guess=[altitude, dip_m, *[self.final_altitude_m] * 2],
                ),
                "range": Variable(initial=0.0, guess=[0.0, 3 * dive_s * speed]),
            },
            controls={"cos_control": Variable(), "sin_control": Variable()},
            duration=Variable(guess=3 * dive_s, lower=dive_s / 10),
            rates=self._rates,
            running_cost=lambda s: self._heat_rate(s.speed, s.altitude),
            path_constraints=lambda s: {"control": s.cos_control**2 + s.sin_control**2 <= 1},
        )

    def solve(self) -> ProblemResult:
        solution = solve_control_problem(self.statement(), segments=30, tolerance=1e-7)
        states, controls = solution.states, solution.controls
        if np.trapezoid(1 - np.hypot(*controls.values()), solution.time) > _INSIDE * solution.duration:
            raise ComputationError(
                "the optimal control chatters, so no flyable control attains the least heat"
            )
        heat_rate = self._heat_rate(casadi.DM(states["speed"]), casadi.DM(states["altitude"])).full().ravel()
        summary = {
            "heat_index": solution.cost,
            "time_s": solution.duration,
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
        return ProblemResult(summary, history)

    def _density(self, altitude_m: Real) -> Real:
        return self.surface_density_kg_m3 * casadi.exp(-altitude_m / self.scale_height_m)

    def _heat_rate(self, speed_m_s: Real, altitude_m: Real) -> Real:
        return 10 * (speed_m_s / _LENGTH_M) ** 3 * casadi.sqrt(self._density(altitude_m) / _DENSITY_KG_M3)

    def _rates(self, s: Any) -> dict[str, Real]:
        coefficients = self.drag_mean, self.drag_amplitude, self.lift_amplitude
        aero = Aerodynamics(*(self.area_per_mass_m2_kg / 2 * each for each in coefficients))
        lift, drag = lift_and_drag(aero, self._density(s.altitude), s.speed, s.sin_control, s.cos_control)
        planet = Planet(self.radius_m, self.surface_gravity_m_s2)
        rates = state_rates(planet, s.speed, casadi.sin(s.angle), casadi.cos(s.angle), s.altitude, lift, drag)
        return dict(zip(_STATES, rates, strict=True))
