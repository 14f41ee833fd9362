"""The skip that keeps the most speed, and its analytical laws: Busemann, Vinh and Culp, 4.1, 4.4 and 5."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from guidance.arrays import Columns, Floats, Real
from guidance.model.chapman import Chapman, ChapmanState, Polar
from guidance.optimal.direct.solution import ControlSolution, accuracy
from guidance.optimal.direct.solver import solve_near
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.optimal.papers import skip_laws
from guidance.optimal.papers.paths import Flown, aim, integrate, peak, sampled
from guidance.optimal.papers.skip_laws import SkipLaw, lift_of
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import ComputationError

_Steering = Callable[[ChapmanState], tuple[float, float]]

_LONGEST_ARC = 1.0
_STEEPEST_RAD = 1.5
_ON_TARGET_RAD = 1e-6
# The laws' kinks and jumps leave noise of 1e-8 in a flight's end, and its weakest slope is about 3e-5.
_PROBE = 1e-3
_CONSTANTS = ("a1", "a2", "a3", "a5")


@dataclass(frozen=True, kw_only=True)
class ContensouSkip:
    """Leave at a given Z and flight-path angle as fast as possible. Heading and position may be given too."""

    beta_r: float
    gravity: bool
    vehicle_lift_to_drag: float
    vehicle_most_lift: float
    vehicle_polar_exponent: float
    entry_z: float
    entry_u: float
    entry_flight_path_angle_rad: float
    exit_z: float
    exit_flight_path_angle_rad: float
    exit_heading_rad: float | None
    exit_longitude_rad: float | None
    exit_latitude_rad: float | None

    def statement(self) -> ControlProblem:
        """The controls are the lift's two components, which cannot wrap as a bank angle can."""
        guess, most = self._guess(), self.vehicle_most_lift
        ends = (
            math.log(self.exit_z),
            None,
            self.exit_flight_path_angle_rad,
            self.exit_longitude_rad,
            self.exit_latitude_rad,
            self.exit_heading_rad,
        )
        steep = {"lower": -_STEEPEST_RAD, "upper": _STEEPEST_RAD, "scale": 0.2}
        options: list[dict[str, Any]] = [
            {"lower": math.log(min(self.entry_z, self.exit_z))},
            {"lower": self.entry_u / 100},
            steep,
            {},
            steep,
            {"scale": 0.2},
        ]
        states = zip(ChapmanState._fields, self._entry, ends, guess.states, options, strict=True)
        return ControlProblem(
            states={
                name: Variable(initial=initial, final=final, guess=path, **option)
                for name, initial, final, path, option in states
            },
            controls={"lift_up": Variable(guess=min(1, most), scale=1.0), "lift_left": Variable(scale=1.0)},
            duration=Variable(guess=guess.time[-1], lower=guess.time[-1] / 4, upper=3 * guess.time[-1]),
            rates=self._symbolic_rates,
            final_cost=lambda s: -casadi.log(s.u),
            path_constraints=lambda s: {"lift": s.lift_up**2 + s.lift_left**2 <= most**2},
        )

    def solve(self, start: ControlSolution | None = None) -> ProblemResult:
        solution = solve_near(self.statement(), start, segments=30, tolerance=1e-8, constraint_tolerance=1e-5)
        arc, path = sampled(solution)
        states = np.array([path[name] for name in ChapmanState._fields])
        history = self._history(arc, states, path["lift_up"], path["lift_left"])
        summary: dict[str, Any] = _figures(history)
        laws, comparisons = {}, {}
        for name, label, flight, constants in self._fly_laws(solution):
            if name != "best_glide":
                summary[f"{name}_law_speed_ratio"] = float(flight["speed_ratio"][-1]) if flight else None
            if flight:
                laws[name], comparisons[label] = _figures(flight) | constants, flight
        return ProblemResult({**summary, "laws": laws, **accuracy(solution)}, history, solution, comparisons)

    @property
    def _model(self) -> Chapman:
        return Chapman(self.beta_r, self.vehicle_lift_to_drag, self.gravity)

    @property
    def _polar(self) -> Polar:
        return Polar(self.vehicle_polar_exponent)

    @property
    def _entry(self) -> ChapmanState:
        return ChapmanState(math.log(self.entry_z), self.entry_u, self.entry_flight_path_angle_rad)

    @property
    def _is_planar(self) -> bool:
        return not self.exit_heading_rad and not self.exit_latitude_rad

    def _symbolic_rates(self, s: Any) -> dict[str, Real]:
        state = ChapmanState(*(getattr(s, name) for name in ChapmanState._fields))
        drag = self._polar.drag_of_square(s.lift_up**2 + s.lift_left**2)
        return self._model.rates(casadi, state, s.lift_up, s.lift_left, drag)._asdict()

    def _guess(self) -> Flown:
        for lift in (min(1.0, self.vehicle_most_lift), self.vehicle_most_lift):
            flown = self._fly(lambda _, lift=lift: (lift, 0.0))  # type: ignore[misc]
            if flown.has_arrived:
                return flown
        raise ComputationError(
            f"the skip is infeasible: at neither the best nor the most lift does the vehicle climb back to "
            f"z = {self.exit_z:g}; enter faster"
        )

    def _fly(self, steering: _Steering) -> Flown:
        model, polar = self._model, self._polar

        def rates(_: float, values: Floats) -> ChapmanState:
            state = ChapmanState(*values.tolist())
            up, left = steering(state)
            return model.rates(math, state, up, left, polar.drag_of_square(up**2 + left**2))

        return integrate(
            rates,
            self._entry,
            _LONGEST_ARC,
            arrival=lambda state: math.log(self.exit_z) - state[0],
            failure=lambda state: self.entry_u / 20 - state[1],
        )

    def _fly_laws(self, optimum: ControlSolution) -> list[tuple[str, str, Columns | None, dict[str, float]]]:
        """The name, label, history and constants of each apt law; no history if it misses the exit."""
        is_free = self.exit_longitude_rad is None and self.exit_latitude_rad is None
        planar = self._is_planar
        candidates = (  # with the constants that are shot for, and the exit conditions that they meet
            ("contensou", skip_laws.contensou, is_free and planar, [3], [2]),
            (
                "free_range",
                skip_laws.free_range,
                is_free,
                [3] if planar else [2, 3],
                [2] if planar else [2, 5],
            ),
            (
                "general",
                skip_laws.general,
                self.gravity or not is_free,
                [0, 3] if planar else [0, 1, 2, 3],
                [2, 3] if planar else [2, 3, 4, 5],
            ),
        )
        flights = []
        for name, law, applies, unknowns, conditions in candidates:
            if applies:
                constants = self._shoot(law, optimum, unknowns, conditions)
                flight = None if constants is None else self._flown_history(self._steering(law, constants))
                named = {} if constants is None else dict(zip(_CONSTANTS, constants.tolist(), strict=True))
                flights.append((name, f"{name.replace('_', '-').capitalize()} law", flight, named))
        if planar and self.vehicle_most_lift >= 1:
            flights.append(
                ("best_glide", "Lift 1, any exit angle", self._flown_history(lambda _: (1.0, 0.0)), {})
            )
        return flights

    def _steering(self, law: SkipLaw, constants: Floats) -> _Steering:
        model, polar, values = self._model, self._polar, constants.tolist()
        return lambda state: lift_of(law(model, state, values), polar, self.vehicle_most_lift)

    def _shoot(
        self, law: SkipLaw, optimum: ControlSolution, unknowns: list[int], conditions: list[int]
    ) -> Floats | None:
        """The constants with which the law reaches the optimum's own exit, if they can be found."""
        goal = np.array([optimum.states[name][-1] for name in ChapmanState._fields])
        basis = np.eye(len(_CONSTANTS))[:, unknowns]

        def miss(values: Floats) -> Floats:
            flown = self._fly(self._steering(law, basis @ values))
            return (flown.states[:, -1] - goal)[conditions]

        values = aim(miss, self._fitted_constants(law, optimum, basis), _ON_TARGET_RAD, _PROBE)
        return None if values is None else basis @ values

    def _fitted_constants(self, law: SkipLaw, optimum: ControlSolution, basis: Floats) -> Floats:
        """Those with which the law best describes the optimum in dense air: a start for shooting."""
        model, polar, rows, sides = self._model, self._polar, [], []
        for *values, up, left in zip(*optimum.states.values(), *optimum.controls.values(), strict=True):
            state, lift = ChapmanState(*values), math.hypot(up, left)
            bare = np.array(law(model, state, [0.0] * len(_CONSTANTS)))
            turn = polar.slope(lift) / lift
            flown = [turn * left, polar.drag(lift) - (lift**2 + bare[2] * up) * turn]
            weight = math.exp(state.log_z)
            rows.append(weight * np.array([law(model, state, unit) - bare for unit in basis.T]).T[:2])
            sides.append(weight * (flown - bare[:2]))
        return np.linalg.lstsq(np.vstack(rows), np.concatenate(sides))[0]

    def _flown_history(self, steering: _Steering) -> Columns | None:
        flown = self._fly(steering)
        up, left = np.array([steering(ChapmanState(*state)) for state in flown.states.T.tolist()]).T
        return self._history(flown.time, flown.states, up, left) if flown.has_arrived else None

    def _history(self, arc: Floats, states: Floats, lift_up: Floats, lift_left: Floats) -> Columns:
        state = ChapmanState(*states)
        # V^2 = u g r / cos^2(gamma), and g r changes with the height.
        speed = np.sqrt(state.u * np.exp(self.gravity * state.log_z / self.beta_r)) / np.cos(state.angle)
        history = {
            "arc_length": arc,
            "chapman_z": np.exp(state.log_z),
            "chapman_u": state.u,
            "speed_ratio": speed / speed[0],
            "flight_path_angle_deg": np.degrees(state.angle),
        }
        if self._is_planar:
            return history | {"lift": lift_up}
        return history | {
            **{
                f"{name}_deg": np.degrees(getattr(state, name))
                for name in ("longitude", "latitude", "heading")
            },
            "lift": np.hypot(lift_up, lift_left),
            "bank_deg": np.degrees(np.arctan2(lift_left, lift_up)),
        }


def _figures(history: Columns) -> dict[str, float]:
    angles = ("flight_path_angle_deg", "heading_deg", "longitude_deg", "latitude_deg")
    return {
        "speed_ratio": float(history["speed_ratio"][-1]),
        "exit_u": float(history["chapman_u"][-1]),
        **{f"exit_{name}": float(history[name][-1]) for name in angles if name in history},
        "arc_length": float(history["arc_length"][-1]),
        "peak_z": peak(history["arc_length"], history["chapman_z"])[1],
        "entry_lift": float(history["lift"][0]),
        "exit_lift": float(history["lift"][-1]),
    }
