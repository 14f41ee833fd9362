"""Dang's lander: the least total heat under a load limit.

Drag grows with the square of the lift, so much drag with little net lift pays, and the best control switches
sign without end. With the lift as the only control there is no optimum. The well-posed form chooses the mean
lift, the mean square lift, and the largest lift switched to, which sets the load.
"""

import math
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import casadi
import numpy as np
from scipy.integrate import cumulative_simpson

from guidance.arrays import Columns, Floats, Real
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.model.planar.equations import state_rates
from guidance.model.planar.problem import Planet
from guidance.optimal.direct.solution import ControlSolution, accuracy
from guidance.optimal.direct.solver import solve_control_problem, solve_near
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.optimal.papers.paths import integrate, sampled
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import ComputationError

_STATES = ("speed", "angle", "altitude", "range")
_COARSE: dict[str, Any] = {"segments": 40, "degree": 2, "refine": False, "max_iterations": 300}
_RANGE_STEP, _LEAST_RANGE_STEP = 0.15, 0.01  # relative
_LONGEST_S = 5000.0
_STEADY_VARIANCE = 1e-3  # of the lift, relative to the square of its range: less is the solver's noise


@dataclass(frozen=True, kw_only=True)
class Lander:
    """Come down to an altitude; the final speed, angle and time are free, and so is the range unless given.

    The cost is Dang's index (1), the integral of 20 V^3 sqrt(rho) with V in km/s and rho in kg/m^3.
    """

    planet_radius_m: float
    planet_surface_gravity_m_s2: float
    atmosphere_surface_density_kg_m3: float
    atmosphere_scale_height_m: float
    vehicle_mass_kg: float
    vehicle_reference_area_m2: float
    vehicle_drag_constant: float
    vehicle_drag_quadratic: float
    vehicle_least_lift: float
    vehicle_most_lift: float
    entry_speed_m_s: float
    entry_flight_path_angle_rad: float
    entry_altitude_m: float
    target_altitude_m: float
    target_range_m: float | None
    limits_load_g: float | None

    def statement(self) -> ControlProblem:
        lift, guess = self._guess()
        least, most = self.vehicle_least_lift, self.vehicle_most_lift
        return ControlProblem(
            states={
                "speed": Variable(initial=self.entry_speed_m_s, lower=1.0, guess=guess["speed_m_s"]),
                "angle": Variable(
                    initial=self.entry_flight_path_angle_rad,
                    lower=-math.pi / 2,
                    upper=math.pi / 2,
                    guess=np.radians(guess["flight_path_angle_deg"]),
                ),
                "altitude": Variable(
                    initial=self.entry_altitude_m,
                    final=self.target_altitude_m,
                    lower=self.target_altitude_m,
                    guess=guess["altitude_m"],
                ),
                "range": Variable(initial=0.0, final=self.target_range_m, guess=guess["range_m"]),
            },
            controls={
                "lift": Variable(lower=least, upper=most, guess=lift, scale=most - least),
                "square": Variable(guess=lift**2, scale=(most - least) ** 2 / 4),
                "amplitude": Variable(lower=0.0, upper=max(most, -least), scale=(most - least) / 2),
            },
            duration=Variable(guess=guess["time_s"][-1], upper=3 * guess["time_s"][-1]),
            rates=lambda s: dict(
                zip(
                    _STATES,
                    self.rates(casadi, (s.speed, s.angle, s.altitude), s.lift, s.square),
                    strict=False,
                )
            ),
            running_cost=lambda s: self._heat_rate(casadi, s.speed, s.altitude),
            path_constraints=self._constraints,
        )

    def solve(self, start: ControlSolution | None = None) -> ProblemResult:
        solution = self._refined(self._rough(start))
        time_s, path = sampled(solution)
        low, high = self._switched_lifts(path["lift"], path["square"])
        states = np.array([path[name] for name in _STATES])
        history = self._history(time_s, states, path["lift"], np.maximum(high, -low))
        history |= {"lowest_lift_coefficient": low, "highest_lift_coefficient": high}
        summary = {
            "heat_index": solution.cost,
            "flight_time_s": solution.duration,
            "range_m": float(path["range"][-1]),
            "final_speed_m_s": float(path["speed"][-1]),
            "final_flight_path_angle_deg": math.degrees(path["angle"][-1]),
            "peak_load_g": float(history["load_g"].max()),
            "switching_time_s": float(np.trapezoid(1.0 * (high > low), time_s)),
            **accuracy(solution),
        }
        return ProblemResult(summary, history, solution)

    def fly(self, lift: float) -> Columns | None:
        """The history at constant lift, whatever the load; None if it skips out."""
        flown = integrate(
            lambda _, state: self.rates(math, state, lift, lift**2)[:4],
            [self.entry_speed_m_s, self.entry_flight_path_angle_rad, self.entry_altitude_m, 0.0],
            _LONGEST_S,
            arrival=lambda state: self.target_altitude_m - state[2],
            failure=lambda state: state[2] - 2 * self.entry_altitude_m,
        )
        lifts = np.full_like(flown.time, lift)
        return self._history(flown.time, flown.states, lifts, lifts) if flown.has_arrived else None

    def rates(self, maths: ModuleType, state: Any, lift: Real, square: Real) -> tuple[Real, ...]:
        """Of speed, flight-path angle, altitude, range and heat index, Dang (3) to (6), averaged over
        time."""
        speed, angle, altitude = state[:3]
        force = self._force(maths, speed, altitude)
        planet = Planet(self.planet_radius_m, self.planet_surface_gravity_m_s2)
        motion = state_rates(
            planet,
            speed,
            maths.sin(angle),
            maths.cos(angle),
            altitude,
            force * lift,
            force * self._drag(square),
        )
        return *motion, self._heat_rate(maths, speed, altitude)

    def _rough(self, start: ControlSolution | None) -> ControlSolution:
        """On a coarse mesh. A given range is reached in steps, from `start` or from the free optimum."""
        goal_m = self.target_range_m
        try:
            if goal_m is None or start is None:
                start = solve_near(replace(self, target_range_m=None).statement(), start, **_COARSE)
        except ComputationError as error:
            raise ComputationError(f"no descent found within the limits: {error}") from error
        if goal_m is None:
            return start
        reached_m, step = start.states["range"][-1], _RANGE_STEP
        while True:
            next_m = float(np.clip(goal_m, reached_m * (1 - step), reached_m * (1 + step)))
            try:
                start = solve_control_problem(
                    replace(self, target_range_m=next_m).statement(), start=start, **_COARSE
                )
            except ComputationError as error:
                step = abs(next_m / reached_m - 1) / 3
                if step < _LEAST_RANGE_STEP:
                    raise ComputationError(
                        f"the range of {goal_m / 1000:,.0f} km is out of reach within the limits; "
                        f"the nearest reached is {reached_m / 1000:,.0f} km"
                    ) from error
                continue
            if next_m == goal_m:
                return start
            reached_m = next_m

    def _refined(self, rough: ControlSolution) -> ControlSolution:
        """The arc on the limit is singular, and does not refine further than this."""
        options: dict[str, Any] = {"tolerance": 1e-5, "constraint_tolerance": 1e-3, "max_iterations": 300}
        return solve_control_problem(self.statement(), start=rough, max_nodes=1500, **options)

    def _guess(self) -> tuple[float, Columns]:
        """The flight at the constant lift nearest zero that comes down."""
        for lift in np.linspace(0, self.vehicle_least_lift, 5):
            if flight := self.fly(lift):
                return lift, flight
        raise ComputationError("the lander skips out at every lift; enter more steeply or more slowly")

    def _constraints(self, s: Any) -> dict[str, Real]:
        """(lift, square) lies in the convex hull of the parabola, within the amplitude and the bounds."""
        shorter, longer = sorted((self.vehicle_least_lift, self.vehicle_most_lift), key=abs)
        far = math.copysign(1, longer) * s.amplitude
        constraints = {
            "parabola": s.lift**2 <= s.square,
            "amplitude": s.square <= s.amplitude**2,
            "chord": s.square <= (shorter + far) * s.lift - shorter * far,
        }
        if self.limits_load_g is not None:
            constraints["load"] = self._load_g(casadi, s.speed, s.altitude, s.amplitude) <= self.limits_load_g
        return constraints

    def _switched_lifts(self, lift: Floats, square: Floats) -> tuple[Floats, Floats]:
        """The two lifts of least size that give this mean and mean square; equal where the lift is steady."""
        least, most = self.vehicle_least_lift, self.vehicle_most_lift
        variance = square - lift**2
        is_steady = variance < _STEADY_VARIANCE * (most - least) ** 2
        size = np.sqrt(np.maximum(square, 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            low = np.where(size > most, lift - variance / (most - lift), -size)
            high = np.where(size > -least, lift + variance / (lift - least), size)
        return np.where(is_steady, lift, low.clip(least, most)), np.where(
            is_steady, lift, high.clip(least, most)
        )

    def _history(self, time_s: Floats, states: Floats, lift: Floats, amplitude: Floats) -> Columns:
        speed, angle, altitude, distance = states
        return {
            "time_s": time_s,
            "speed_m_s": speed,
            "flight_path_angle_deg": np.degrees(angle),
            "altitude_m": altitude,
            "range_m": distance,
            "heat_index": cumulative_simpson(self._heat_rate(np, speed, altitude), x=time_s, initial=0),
            "load_g": self._load_g(np, speed, altitude, amplitude),
            "lift_coefficient": lift,
        }

    def _density(self, maths: ModuleType, altitude_m: Real) -> Real:
        return self.atmosphere_surface_density_kg_m3 * maths.exp(-altitude_m / self.atmosphere_scale_height_m)

    def _force(self, maths: ModuleType, speed_m_s: Real, altitude_m: Real) -> Real:
        """The acceleration of a unit coefficient."""
        pressure = 0.5 * self._density(maths, altitude_m) * speed_m_s**2
        return pressure * self.vehicle_reference_area_m2 / self.vehicle_mass_kg

    def _drag(self, square: Real) -> Real:
        return self.vehicle_drag_constant + self.vehicle_drag_quadratic * square

    def _load_g(self, maths: ModuleType, speed_m_s: Real, altitude_m: Real, lift: Real) -> Real:
        coefficient = maths.sqrt(self._drag(lift**2) ** 2 + lift**2)
        return coefficient * self._force(maths, speed_m_s, altitude_m) / STANDARD_GRAVITY_M_S2

    def _heat_rate(self, maths: ModuleType, speed_m_s: Real, altitude_m: Real) -> Real:
        return 20 * (speed_m_s / 1000) ** 3 * maths.sqrt(self._density(maths, altitude_m))
