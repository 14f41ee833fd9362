"""heyoka's batch Taylor integrator on the bare equations of motion and heating, open loop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import heyoka
import numpy as np

from guidance.arrays import Floats
from guidance.model.planar.equations import (
    Aerodynamics,
    heat_rate,
    lift_and_drag,
    radiative_exponent,
    state_rates,
)
from guidance.model.planar.state import State
from sim.air import CaseAir
from sim.cases import NOISE_POINTS
from sim.planar.flight import FlightSetup
from sim.planar.vehicle import Capsule, evaluate, step

_CONTROL_RAD = -0.15  # a constant control that gives a capture of about the same length
_TOLERANCES = [10.0**-digits for digits in range(2, 14)]
_BATCH_SIZES = (8, 16)


class Heyoka(ABC):
    """Each function that `runs` gives flies `FLIGHTS` flights."""

    FLIGHTS = 256

    def __init__(self, system: list[Any], start: Floats, control_rad: float, duration_s: float) -> None:
        self._system, self._start, self._control_rad = system, start, control_rad
        self._duration_s = float(round(duration_s))
        self._exact = self._end(1e-15, math.inf)

    @abstractmethod
    def _sizes(self) -> Floats:
        """What each variable's error is a share of."""

    @abstractmethod
    def our_error(self) -> float:
        """That of Skipline's own step on the same equations."""

    def _integrator(self, tolerance: float, lanes: int) -> Any:
        control = np.tile([[math.sin(self._control_rad)], [math.cos(self._control_rad)]], lanes)
        start = np.tile(self._start[:, None], lanes)
        return heyoka.taylor_adaptive_batch(self._system, start, pars=control, tol=tolerance, fast_math=True)

    def _end(self, tolerance: float, longest_s: float) -> Floats:
        integrator = self._integrator(tolerance, _BATCH_SIZES[0])
        integrator.propagate_until(self._duration_s, max_delta_t=longest_s)
        return np.array(integrator.state[:, 0])

    def _error(self, end: Floats) -> float:
        return float((np.abs(end - self._exact) / self._sizes()).max())

    def loosest_tolerance(self, error: float, longest_s: float) -> float:
        return next(
            tolerance for tolerance in _TOLERANCES if self._error(self._end(tolerance, longest_s)) <= error
        )

    def runs(self, tolerance: float, longest_s: float) -> list[Callable[[], None]]:
        """One for each batch size; the fastest counts."""

        def run_with(lanes: int) -> Callable[[], None]:
            integrator = self._integrator(tolerance, lanes)

            def run() -> None:
                for _ in range(self.FLIGHTS // lanes):
                    integrator.state[:] = self._start[:, None]
                    integrator.set_time(0.0)
                    integrator.propagate_until(self._duration_s, max_delta_t=longest_s)

            return run

        return [run_with(lanes) for lanes in _BATCH_SIZES]


class PlanarHeyoka(Heyoka):
    def __init__(self, setup: FlightSetup, duration_s: float) -> None:
        self._setup = setup
        problem, world = setup.problem, setup.flight.world
        speed, angle, altitude, *others = heyoka.make_vars("v", "gamma", "h", "z", "q")
        level, slope = problem.atmosphere.cells[0, :2].tolist()
        log_rho = level + slope * world.air.cells_per_unit * altitude
        root = heyoka.exp(0.5 * log_rho)
        forces = lift_and_drag(
            Aerodynamics.of(problem.vehicle), root * root, speed, heyoka.par[0], heyoka.par[1]
        )
        motion = state_rates(world.planet, speed, heyoka.sin(angle), heyoka.cos(angle), altitude, *forces)
        heating = heat_rate(
            world.heat, speed, root, heyoka.exp(radiative_exponent(world.heat, log_rho, heyoka.log(speed)))
        )
        system = list(zip((speed, angle, altitude, *others), (*motion, heating), strict=True))
        super().__init__(system, np.array([*problem.entry, 0.0, 0.0]), _CONTROL_RAD, duration_s)

    def _sizes(self) -> Floats:
        """The entry speed, a radian, the entry altitude, the range and the heat."""
        return np.array([self._start[0], 1.0, self._start[2], *self._exact[3:]])

    def our_error(self) -> float:
        world, aero = self._setup.flight.world, Aerodynamics.of(self._setup.problem.vehicle)
        capsule = Capsule(aero, CaseAir(0.0, 1.0, np.zeros(NOISE_POINTS), 0.0), 0.0, math.inf)
        state, heat_j_m2 = State(*self._start[:4]), 0.0
        instant = evaluate(world, capsule, state, (math.sin(_CONTROL_RAD), math.cos(_CONTROL_RAD)))
        for _ in range(int(self._duration_s)):
            state, mean, instant = step(world, capsule, state, instant, (_CONTROL_RAD, _CONTROL_RAD), 1.0)
            heat_j_m2 += mean.heat_rate_w_m2
        return self._error(np.array([*state, heat_j_m2]))
