"""The skip with the least peak heat rate: Lu and Vinh, Minimax Optimal Control for Atmospheric Fly-Through
Trajectories.

The states are Chapman's z, v = V^2 / (g r) and the flight-path angle. The heat rate goes as sqrt(k z v^3)
(24), and the deceleration at the drag of best lift-to-drag ratio as k z v (25).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from types import ModuleType
from typing import Any

import casadi
import numpy as np
from scipy.optimize import brentq

from guidance.arrays import Columns, Floats, Real
from guidance.model.chapman import Chapman, ChapmanState, Polar
from guidance.optimal.direct.solution import ControlSolution, accuracy
from guidance.optimal.direct.solver import solve_control_problem, solve_near
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.optimal.papers.paths import integrate, peak, sampled
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import ComputationError

_STATES = ("log_z", "v", "angle")
_LONGEST_ARC = math.pi
_SCANNED_LIFTS = 23
_CAPTURED_V = 0.2  # far too slow to climb out again
_ON_PEAK = 1e-5  # relative depth below the peak
_SEGMENTS = 60
_EFFORT: dict[str, Any] = {"max_nodes": 1200, "max_iterations": 300}
_SMOOTHING = (
    2e-5  # a swing of the lift from bound to bound, within a tenth of the arc, costs 0.08 % of the peak
)


@dataclass(frozen=True, kw_only=True)
class MinimaxSkip:
    """Fly from the entry to the exit conditions in a vertical plane; the arc is free."""

    beta_r: float
    vehicle_lift_to_drag: float
    vehicle_most_lift: float
    vehicle_polar_exponent: float
    entry_z: float
    entry_v: float
    entry_flight_path_angle_rad: float
    exit_z: float
    exit_v: float
    exit_flight_path_angle_rad: float | None

    def solve(self, start: ControlSolution | None = None) -> ProblemResult:
        steady = {lift: self._skip(lift) for lift in self._constant_lifts()}
        statement = self._statement(next(iter(steady), self.vehicle_most_lift))
        try:
            smooth = solve_near(_smoothed(statement), start, segments=_SEGMENTS // 2, **_EFFORT)
        except ComputationError as error:
            raise ComputationError(self._explain(error)) from error
        solution = _sharpened(statement, smooth)
        arc, path = sampled(solution)
        history = self._history(arc, [path[name] for name in _STATES], path["lift"])
        rivals = [{"lift": lift, **skip_figures(flight)} for lift, flight in steady.items()]
        best = min(rivals, key=lambda rival: rival["peak_heat_rate_index"], default={})
        summary = {
            **skip_figures(history),
            **_shape_of_peak(arc, history["heat_rate_index"]),
            "smoothed": solution is smooth,
            "best_constant_lift": best.get("lift"),
            "constant_lift_peak_heat_rate_index": best.get("peak_heat_rate_index"),
            "constant_lifts": {f"{rival['lift']:.6g}": rival for rival in rivals},
            **accuracy(solution),
        }
        comparisons = {f"Constant lift {lift:.4g}": flight for lift, flight in steady.items()}
        return ProblemResult(summary, history, solution, comparisons)

    def fly(self, lift: float) -> Columns | None:
        """The history at constant lift, as far as the exit's z; None if it never climbs back there."""
        flown = integrate(
            lambda _, state: self.rates(math, state, lift),
            [math.log(self.entry_z), self.entry_v, self.entry_flight_path_angle_rad],
            _LONGEST_ARC,
            arrival=lambda state: math.log(self.exit_z) - state[0],
            failure=lambda state: _CAPTURED_V - state[1],
        )
        return (
            self._history(flown.time, flown.states, np.full_like(flown.time, lift))
            if flown.has_arrived
            else None
        )

    def rates(self, maths: ModuleType, state: Any, lift: Real) -> tuple[Real, Real, Real]:
        """Of ln z, v and the flight-path angle (Lu and Vinh 45): Chapman's equations with u = v
        cos^2(gamma)."""
        log_z, v, angle = state
        level = maths.cos(angle) ** 2
        drag = Polar(self.vehicle_polar_exponent).drag(lift)
        model = Chapman(self.beta_r, self.vehicle_lift_to_drag)
        rates = model.rates(maths, ChapmanState(log_z, v * level, angle), lift, 0.0, drag)
        return rates.log_z, rates.u / level + 2 * v * maths.tan(angle) * rates.angle, rates.angle

    def exit_angle_edge_rad(self, side: int) -> float:
        """The lowest (-1) or highest (+1) exit angle at which the exit's z and v can be reached."""
        free = replace(self, exit_flight_path_angle_rad=None)
        statement = replace(
            free._statement(next(iter(self._constant_lifts()), self.vehicle_most_lift)),
            parameters={},
            path_constraints=None,
            final_cost=lambda s: -side * s.angle,
        )
        return (
            -side
            * solve_control_problem(statement, segments=_SEGMENTS, refine=False, max_iterations=200).cost
        )

    def _skip(self, lift: float) -> Columns:
        flight = self.fly(lift)
        if flight is None:
            raise ComputationError(
                f"the skip is infeasible: even at the lift {lift:g} the vehicle does not climb back to "
                f"z = {self.exit_z:g}; enter faster or less steeply"
            )
        return flight

    def _constant_lifts(self) -> list[float]:
        """Those that end at the exit's v, whatever the exit angle; the highest first."""

        def surplus(lift: float) -> float:
            flight = self.fly(lift)
            return (flight["chapman_v"][-1] if flight else 0.0) - self.exit_v

        scan = [(lift, surplus(lift)) for lift in self.vehicle_most_lift * np.linspace(1, -1, _SCANNED_LIFTS)]
        roots = [
            brentq(surplus, a, b, xtol=1e-8) for (a, at_a), (b, at_b) in pairwise(scan) if at_a * at_b < 0
        ]
        return [lift for lift in roots if abs(surplus(lift)) < 1e-5]  # the edge of capture changes sign too

    def _statement(self, lift: float) -> ControlProblem:
        guess = self._skip(lift)
        arc, most = guess["arc_length"][-1], self.vehicle_most_lift
        log_z = math.log(self.entry_z), math.log(self.exit_z)
        return ControlProblem(
            states={
                "log_z": Variable(
                    initial=log_z[0], final=log_z[1], lower=min(log_z), guess=np.log(guess["chapman_z"])
                ),
                "v": Variable(
                    initial=self.entry_v, final=self.exit_v, lower=self.exit_v / 2, guess=guess["chapman_v"]
                ),
                "angle": Variable(
                    initial=self.entry_flight_path_angle_rad,
                    final=self.exit_flight_path_angle_rad,
                    lower=-1.5,
                    upper=1.5,
                    guess=np.radians(guess["flight_path_angle_deg"]),
                ),
            },
            controls={"lift": Variable(lower=-most, upper=most, guess=lift, scale=most)},
            parameters={"peak": Variable(guess=guess["heat_rate_index"].max())},
            duration=Variable(guess=arc, lower=arc / 4, upper=2.5 * arc),
            rates=lambda s: dict(
                zip(_STATES, self.rates(casadi, (s.log_z, s.v, s.angle), s.lift), strict=True)
            ),
            final_cost=lambda s: s.peak,
            path_constraints=lambda s: {"peak": self._indices(casadi, s.log_z, s.v)[0] <= s.peak},
        )

    def _explain(self, error: ComputationError) -> str:
        """Name the nearest exit angle that can be reached, if that is what stands in the way."""
        asked = self.exit_flight_path_angle_rad
        for side, word in ((-1, "lowest"), (1, "highest")):
            try:
                edge = self.exit_angle_edge_rad(side)
            except ComputationError:
                continue
            if asked is not None and side * (asked - edge) > 0:
                return (
                    f"the skip is infeasible: at v = {self.exit_v:g} the {word} exit angle found "
                    f"is {math.degrees(edge):.4f} deg, and {math.degrees(asked):g} deg is asked"
                )
        return f"no skip found to these exit conditions: {error}"

    def _indices(self, maths: ModuleType, log_z: Real, v: Real) -> tuple[Real, Real]:
        """Of the heat rate and of the deceleration."""
        deceleration = math.sqrt(self.beta_r) * maths.exp(log_z) * v
        return v * maths.sqrt(deceleration), deceleration

    def _history(self, arc: Floats, states: Sequence[Floats] | Floats, lift: Floats) -> Columns:
        log_z, v, angle = states
        heat_rate, deceleration = self._indices(np, log_z, v)
        return {
            "arc_length": arc,
            "chapman_z": np.exp(log_z),
            "chapman_v": v,
            "flight_path_angle_deg": np.degrees(angle),
            "lift": lift,
            "heat_rate_index": heat_rate,
            "deceleration_index": deceleration,
        }


def _smoothed(statement: ControlProblem) -> ControlProblem:
    """With a small cost on the lift's rate, which decides the lift wherever the peak does not."""
    lift: Any = statement.controls["lift"]
    duration: Any = statement.duration
    typical_peak: Any = statement.parameters["peak"].guess
    rate = lift.upper / duration.guess
    return replace(
        statement,
        states={**statement.states, "lift": lift},
        controls={"lift_rate": Variable(scale=10 * rate)},
        rates=lambda s: {**statement.rates(s), "lift": s.lift_rate},
        running_cost=lambda s: _SMOOTHING * typical_peak / duration.guess * (s.lift_rate / rate) ** 2,
    )


def _sharpened(statement: ControlProblem, smooth: ControlSolution) -> ControlSolution:
    """The exact optimum near the smooth one, unless its lift chatters or is not unique."""
    try:
        return solve_control_problem(
            statement,
            start=smooth,
            segments=_SEGMENTS,
            tolerance=1e-8,
            constraint_tolerance=1e-6,
            max_nodes=600,
            max_iterations=100,
        )
    except ComputationError:
        return smooth


def skip_figures(history: Columns) -> dict[str, float]:
    """The peaks and the exit of any skip."""
    arc = history["arc_length"]
    heating_arc, heating = peak(arc, history["heat_rate_index"])
    braking_arc, braking = peak(arc, history["deceleration_index"])
    return {
        "peak_heat_rate_index": heating,
        "peak_heat_rate_arc_length": heating_arc,
        "peak_deceleration_index": braking,
        "peak_deceleration_arc_length": braking_arc,
        "arc_length": float(arc[-1]),
        "exit_v": float(history["chapman_v"][-1]),
        "exit_flight_path_angle_deg": float(history["flight_path_angle_deg"][-1]),
    }


def _shape_of_peak(arc: Floats, heat_rate: Floats) -> dict[str, object]:
    """An isolated peak is ten times as wide a hundred times deeper down; a flat one widens far less."""
    depth = 1 - heat_rate / heat_rate.max()
    top, below = arc[depth < _ON_PEAK], arc[depth < 100 * _ON_PEAK]
    if np.ptp(below) > 5 * np.ptp(top):
        return {"maximum": "isolated"}
    return {
        "maximum": "flat",
        "peak_heat_rate_arc_length": float(top[0]),
        "flat_from_arc_length": float(top[0]),
        "flat_to_arc_length": float(top[-1]),
    }
