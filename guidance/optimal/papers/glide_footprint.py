"""The ground that a glider can reach, by collocation and by law: Busemann, Vinh and Culp, 4.2, 4.3.

Each point of the outline is the end of the glide that gets furthest in one direction.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import casadi
import numpy as np
from scipy.optimize import minimize_scalar

from guidance.arrays import Columns, Floats
from guidance.model.chapman import Polar
from guidance.optimal.direct.solution import ControlSolution, accuracy
from guidance.optimal.direct.solver import solve_near
from guidance.optimal.direct.statement import ControlProblem, Variable
from guidance.optimal.papers.glide_models import EquilibriumGlide, LevelGlide
from guidance.optimal.papers.paths import Flown, aim, integrate, sampled
from guidance.optimal.papers.skip_laws import position_costates
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import ComputationError, InputError

_Steering = Callable[[float, Floats], float]

_POSITION = ("longitude", "latitude", "heading")
_SIDEWAYS_RAD = math.pi / 2
_LAST_DIRECTION_RAD = math.radians(150)
_DIRECTIONS = 16
_NEAR_POLE_RAD = 1.5
_ON_TARGET_RAD = 1e-6


@dataclass(frozen=True, kw_only=True)
class GlideFootprint:
    """Glide east from the equator as u falls. The history is that of the largest cross-range."""

    glide: str
    level_w: float
    outline: bool
    vehicle_lift_to_drag: float
    vehicle_most_lift: float
    vehicle_polar_exponent: float
    entry_u: float
    exit_u: float

    def statement(self, direction_rad: float) -> ControlProblem:
        """Furthest in a direction measured from east towards north."""
        model = self._model
        guess = self._fly(lambda *_: 0.4 * model.control.guess).states
        pole = _NEAR_POLE_RAD if model.is_spherical else math.inf

        def rates(s: Any) -> dict[str, Any]:
            position = s.longitude, s.latitude, s.heading
            return dict(
                zip(_POSITION, model.rates(casadi, self.entry_u - s.time, position, s.control), strict=True)
            )

        return ControlProblem(
            states={
                "longitude": Variable(initial=0.0, guess=guess[0]),
                "latitude": Variable(initial=0.0, guess=guess[1], lower=-pole, upper=pole),
                "heading": Variable(initial=0.0, guess=guess[2], scale=1.0),
            },
            controls={"control": model.control},
            duration=self._loss,
            rates=rates,
            final_cost=lambda s: (
                -math.cos(direction_rad) * s.longitude - math.sin(direction_rad) * s.latitude
            ),
            path_constraints=lambda s: model.constraints(self.entry_u - s.time, s.control),
        )

    def solve(self, start: ControlSolution | None = None) -> ProblemResult:
        widest = self._optimum(_SIDEWAYS_RAD, start, 1e-8)
        lost, path = sampled(widest)
        history = self._history(lost, [path[name] for name in _POSITION], path["control"])
        law = self._flown_history(self._law_steering(_SIDEWAYS_RAD, widest))
        summary = {
            **_figures(history),
            "straight_longitude_deg": math.degrees(self._fly(lambda *_: 0.0).states[0, -1]),
            "law_latitude_deg": float(law["latitude_deg"][-1]),
            "law": _figures(law),
        }
        comparisons = {"Busemann's law" if self.glide == "level" else "Fave's law": law}
        if isinstance(self._model, EquilibriumGlide):
            bank = minimize_scalar(
                lambda bank: -self._fly(lambda *_: bank).states[1, -1],
                bounds=(0, math.pi / 2),
                options={"xatol": 1e-6},
            )
            comparisons["Best constant bank"] = self._flown_history(lambda *_: bank.x)
            summary |= {
                "best_constant_bank_deg": math.degrees(bank.x),
                "constant_bank_latitude_deg": -math.degrees(bank.fun),
            }
        footprints = dict(zip(["Optimum", *comparisons], self._outlines(widest), strict=False))
        if footprints:
            summary["footprint"] = {name: column.tolist() for name, column in footprints["Optimum"].items()}
        return ProblemResult(summary | accuracy(widest), history, widest, comparisons, footprints)

    @cached_property
    def _model(self) -> Any:
        if self.glide != "level":
            return EquilibriumGlide(self.vehicle_lift_to_drag, self.glide == "spherical")
        polar = Polar(self.vehicle_polar_exponent)
        return LevelGlide(self.vehicle_lift_to_drag, polar, self.vehicle_most_lift, self.level_w)

    @cached_property
    def _loss(self) -> float:
        """Of u, over the whole glide."""
        least_u = self._model.least_u if self.glide == "level" else 0.0
        if least_u >= self.entry_u:
            raise InputError(
                f"level_w = {self.level_w:g} is so high up that it needs u above {least_u:g}; raise level_w"
            )
        return self.entry_u - max(self.exit_u, least_u)

    def _optimum(
        self, direction_rad: float, start: ControlSolution | None, tolerance: float
    ) -> ControlSolution:
        ends_crowded = (1 - np.cos(np.linspace(0, math.pi, 25))) / 2  # the rates go as 1 / (1 - u) and 1 / u
        solution = solve_near(
            self.statement(direction_rad), start, segments=ends_crowded, tolerance=tolerance, max_nodes=1500
        )
        if self._model.is_spherical and solution.states["latitude"].max() > 0.999 * _NEAR_POLE_RAD:
            raise ComputationError(
                "the glider reaches the pole, so its footprint has no edge; lower vehicle.lift_to_drag"
            )
        return solution

    def _outlines(self, widest: ControlSolution) -> list[Columns]:
        """By collocation, by the law and, in equilibrium, at constant bank; each with its mirror image."""
        if not self.outline:
            return []
        optima = {_SIDEWAYS_RAD: widest}
        optima |= {each: self._optimum(each, widest, 1e-6) for each in (0.0, _LAST_DIRECTION_RAD)}
        while len(optima) < _DIRECTIONS:
            low, high = max(pairwise(sorted(optima)), key=lambda pair: _sag(pair[0], pair[1], optima))
            optima[(low + high) / 2] = self._optimum((low + high) / 2, optima[low or high], 1e-6)
        directions = sorted(optima)
        ends = [
            [_end(optima[each]) for each in directions],
            [self._fly(self._law_steering(each, optima[each])).states[:2, -1] for each in directions],
        ]
        if isinstance(self._model, EquilibriumGlide):
            banks = np.linspace(0, math.pi / 2, 2 * _DIRECTIONS)
            ends.append([self._fly(lambda *_, bank=bank: bank).states[:2, -1] for bank in banks])
        return [_mirrored(np.degrees(each)) for each in ends]

    def _fly(self, steering: _Steering) -> Flown:
        def rates(lost: float, position: Floats) -> Sequence[float]:
            u = self.entry_u - lost
            return self._model.rates(math, u, position, steering(u, position))

        return integrate(rates, [0.0, 0.0, 0.0], self._loss, tolerance=1e-9)

    def _law_steering(self, direction_rad: float, optimum: ControlSolution) -> _Steering:
        """The law's constants follow from where it ends, so shoot for that from the optimum's end."""

        def steering(end: Floats) -> _Steering:
            costates = _costates(direction_rad, end[0], end[1], self._model.is_spherical)
            return lambda u, position: self._model.law(u, *costates(*position))

        def miss(end: Floats) -> Floats:
            return self._fly(steering(end)).states[:2, -1] - end

        end = aim(miss, _end(optimum), _ON_TARGET_RAD, probe=1e-6)
        if end is None:
            raise ComputationError(
                f"the law's constants were not found for the direction {math.degrees(direction_rad):g} deg"
            )
        return steering(end)

    def _flown_history(self, steering: _Steering) -> Columns:
        flown = self._fly(steering)
        controls = [
            steering(self.entry_u - lost, at) for lost, at in zip(flown.time, flown.states.T, strict=True)
        ]
        return self._history(flown.time, flown.states, np.array(controls))

    def _history(self, lost: Floats, position: Sequence[Floats] | Floats, controls: Floats) -> Columns:
        u = self.entry_u - lost
        lift, bank = np.vectorize(self._model.lift_and_bank)(u, controls)
        return {
            "chapman_u": u,
            **{f"{name}_deg": np.degrees(each) for name, each in zip(_POSITION, position, strict=True)},
            "bank_deg": np.degrees(bank),
            **({"lift": lift} if self.glide == "level" else {}),
        }


def _costates(
    direction_rad: float, end_longitude: float, end_latitude: float, is_spherical: bool
) -> Callable[[float, float, float], tuple[float, float]]:
    """The worth of flying on and of turning, Busemann, Vinh and Culp (4.27) or (5.2), when the final
    heading is free."""
    east, north = math.cos(direction_rad), math.sin(direction_rad)
    if not is_spherical:
        return lambda longitude, latitude, heading: (
            math.cos(heading - direction_rad),
            east * (latitude - end_latitude) - north * (longitude - end_longitude),
        )
    twist, sine, cosine = east * math.tan(end_latitude), math.sin(end_longitude), math.cos(end_longitude)
    constants = east, north * cosine + twist * sine, north * sine - twist * cosine
    return lambda longitude, latitude, heading: position_costates(longitude, latitude, heading, constants)


def _end(optimum: ControlSolution) -> Floats:
    return np.array([optimum.states[name][-1] for name in _POSITION[:2]])


def _sag(low_rad: float, high_rad: float, optima: dict[float, ControlSolution]) -> float:
    """In proportion to how far the outline may bulge beyond the chord between two of its points."""
    return (high_rad - low_rad) * math.dist(_end(optima[low_rad]), _end(optima[high_rad]))


def _mirrored(ends: Floats) -> Columns:
    longitude, latitude = np.vstack([ends[:0:-1] * [1, -1], ends]).T
    return {"longitude_deg": longitude, "latitude_deg": latitude}


def _figures(history: Columns) -> dict[str, Any]:
    return {
        **{
            f"final_{name}_deg": float(history[f"{name}_deg"][-1])
            for name in ("latitude", "longitude", "heading")
        },
        "exit_u": float(history["chapman_u"][-1]),
    }
