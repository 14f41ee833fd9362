"""A planar export, compiled with gcc and flown in the loop. The tests use this too."""

import ctypes
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np

from guidance.arrays import Columns
from guidance.model.forces import Forces
from guidance.model.planar.state import State
from guidance.onboard.planar.navigator import Reading
from sim.cases import Cases
from sim.planar.inputs import planar_inputs, undispersed
from sim.sampling import Sampler
from skipline.readers.units import FOOT_M
from skipline.scenario import Scenario
from skipline.vehicles.planar.bench import Computer
from skipline.verification.lunar_return import report_cases

STRICT = "-std=c99 -pedantic -Wall -Wextra -Werror -Wdouble-promotion -Wconversion -Wshadow -Wvla -O2"
SANITIZED = "-O1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"


def gcc(folder: Path, arguments: str) -> None:
    subprocess.run(["gcc", *STRICT.split(), *arguments.split()], cwd=folder, check=True)


class CComputer(Computer):
    """skipline.h through ctypes. `statuses` are those of the latest flight's calls."""

    def __init__(self, folder: Path, precision: str) -> None:
        gcc(folder, "-shared -fPIC skipline.c -lm -o libskipline.so")
        self._library, self._real = (
            ctypes.CDLL(str(folder / "libskipline.so")),
            getattr(ctypes, f"c_{precision}"),
        )
        self._library.skipline_interval_s.restype = self._library.skipline_control_rad.restype = self._real
        self._state, self._forces = (
            type(
                kind.__name__,
                (ctypes.Structure,),
                {"_fields_": [(name, self._real) for name in kind._fields]},
            )
            for kind in (State, Forces)
        )
        self._memory = (self._real * 128)()  # ample for a skipline_computer

    @property
    def navigated(self) -> State:
        return State(*self._memory[:4])

    def start(self, entry: State, sensed: Forces) -> None:
        self.statuses = [
            self._library.skipline_start(self._memory, self._state(*entry), self._forces(*sensed))
        ]

    def step(self, reading: Reading) -> None:
        mean, latest = (self._forces(*forces) for forces in reading)
        self.statuses.append(self._library.skipline_step(self._memory, mean, latest))

    def interval_s(self) -> float:
        return self._library.skipline_interval_s(self._memory)

    def control_rad(self, elapsed_s: float) -> float:
        return self._library.skipline_control_rad(self._memory, self._real(elapsed_s))


class Shadowed(Computer):
    """`pilot` flies, and `shadow` gets the same readings and keeps its own memory."""

    def __init__(self, pilot: Computer, shadow: Computer) -> None:
        self._pilot, self._both = pilot, (pilot, shadow)
        self.differences_rad: list[float] = []  # for each call, the largest over its interval

    def start(self, entry: State, sensed: Forces) -> None:
        self._call(lambda computer: computer.start(entry, sensed))

    def step(self, reading: Reading) -> None:
        self._call(lambda computer: computer.step(reading))

    def interval_s(self) -> float:
        return self._pilot.interval_s()

    def control_rad(self, elapsed_s: float) -> float:
        return self._pilot.control_rad(elapsed_s)

    @property
    def navigated(self) -> State:
        return self._pilot.navigated

    def _call(self, call: Callable[[Computer], None]) -> None:
        controls = []
        for computer in self._both:
            call(computer)
            controls.append([computer.control_rad(share * computer.interval_s()) for share in (0, 0.4, 1)])
        self.differences_rad.append(np.ptp(controls, axis=0).max())


def report_entries() -> Cases:
    rows = [(case.speed_ft_s, case.flight_path_angle_deg, case.altitude_ft) for case in report_cases()]
    return undispersed(np.array(rows) * [FOOT_M, 1, FOOT_M])


def dispersed_cases(scenario: Scenario, count: int) -> Cases:
    """Those of `skipline montecarlo --seed 0`."""
    return Sampler(scenario.study_dispersions(), planar_inputs(scenario.problem().entry), 0, count).cases(
        np.arange(count)
    )


def worst_misses(flown: Columns) -> tuple[float, float]:
    """In ft/s and ft; infinite if a flight did not arrive."""
    misses = np.abs([flown["speed_error_m_s"], flown["altitude_error_m"]]) / FOOT_M
    speed_ft_s, altitude_ft = np.where(flown["status"] == 0, misses, np.inf).max(axis=1)
    return float(speed_ft_s), float(altitude_ft)
