"""The bounded brachistochrone of Scharmack and Ward (1966), II.F.4."""

import math
from dataclasses import dataclass

import casadi
import numpy as np
from scipy.stats import theilslopes

from guidance.optimal.direct.solution import ControlSolution, accuracy
from guidance.optimal.direct.solver import RefinementError, solve_near
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.problem_result import ProblemResult

_TOUCHING = 1e-6  # of the distance


@dataclass(frozen=True, kw_only=True)
class Brachistochrone:
    """Slide from x = 0 to x = `distance_m` in the least time, staying above y = slope x + intercept.

    x' = v cos(gamma), y' = v sin(gamma), v' = -g sin(gamma) with gamma the control; (2.102) to (2.105).
    """

    height_m: float
    speed_m_s: float
    distance_m: float
    gravity_m_s2: float
    ramp_slope: float
    ramp_intercept_m: float

    def statement(self) -> ControlProblem:
        size_m, gravity = self.distance_m, self.gravity_m_s2
        final_speed = math.sqrt(self.speed_m_s**2 + gravity * size_m)
        return ControlProblem(
            states={
                "x": Variable(initial=0.0, final=size_m),
                "y": Variable(initial=self.height_m, guess=[self.height_m, self.height_m - size_m / 2]),
                "speed": Variable(initial=self.speed_m_s, lower=0.0, guess=[self.speed_m_s, final_speed]),
            },
            controls={"angle": Variable(lower=-math.pi / 2, upper=math.pi / 2, guess=[-1.0, 0.0])},
            duration=Variable(guess=2 * size_m / (self.speed_m_s + final_speed)),
            rates=lambda s: {
                "x": s.speed * casadi.cos(s.angle),
                "y": s.speed * casadi.sin(s.angle),
                "speed": -gravity * casadi.sin(s.angle),
            },
            final_cost=lambda s: s.time,
            path_constraints=lambda s: {"ramp": s.y >= self.ramp_slope * s.x + self.ramp_intercept_m},
        )

    def solve(self, start: ControlSolution | None = None) -> ProblemResult:
        """The summary has the ramp's entry and exit only if the path slides along it."""
        statement = self.statement()
        try:
            solution = solve_near(statement, start, segments=40, tolerance=1e-9, constraint_tolerance=1e-8)
        except RefinementError:  # the table's seven digits are at the edge of the optimiser's own accuracy
            solution = solve_near(statement, start, segments=40, tolerance=1e-7, constraint_tolerance=1e-6)
        states, angle_deg = solution.states, np.degrees(solution.controls["angle"])
        summary = {
            "flight_time_s": solution.duration,
            "initial_angle_deg": float(angle_deg[0]),
            "final_y_m": float(states["y"][-1]),
            "final_speed_m_s": float(states["speed"][-1]),
            **self._contact(solution),
            **accuracy(solution),
        }
        history = {
            "time_s": solution.time,
            "x_m": states["x"],
            "y_m": states["y"],
            "speed_m_s": states["speed"],
            "control_deg": angle_deg,
        }
        return ProblemResult(summary, history, solution)

    def _contact(self, solution: ControlSolution) -> dict[str, float]:
        """The gap closes too gently to time it. But off the ramp the angle is linear in time, so the path
        meets and leaves the ramp where those lines reach the ramp's own angle.
        """
        time_s, angle = solution.time, solution.controls["angle"]
        gap_m = solution.states["y"] - self.ramp_slope * solution.states["x"] - self.ramp_intercept_m
        touching = np.flatnonzero(gap_m < _TOUCHING * self.distance_m)
        if len(touching) < 2:
            return {}
        contact: dict[str, float] = {}
        for name, free, edge in (
            ("entry", slice(touching[0]), 0),
            ("exit", slice(touching[-1] + 1, None), -1),
        ):
            when_s = time_s[touching[edge]]
            if len(time_s[free]) > 1:
                rate, start = theilslopes(angle[free], time_s[free], method="joint")[:2]
                when_s = np.clip((math.atan(self.ramp_slope) - start) / rate, 0, solution.duration)
            there = solution.at(when_s)
            contact |= {
                f"ramp_{name}_time_s": float(when_s),
                f"ramp_{name}_x_m": float(there["x"]),
                f"ramp_{name}_y_m": float(there["y"]),
            }
        return contact
