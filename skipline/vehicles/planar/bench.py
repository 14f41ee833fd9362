"""A test bench: any computer with skipline.h's calls, in the simulator's own loop run uncompiled."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.model.forces import Forces
from guidance.model.planar.problem import Planet
from guidance.model.planar.state import State, rates_under
from guidance.onboard.hold import held_control
from guidance.onboard.planar import computer as onboard
from guidance.onboard.planar.navigator import Reading
from sim.cases import Cases
from sim.planar.flight import FlightSetup, fly_cases
from sim.planar.lane_cases import LaneCases
from sim.planar.loop import LoopSettings, fly_all


class Computer(ABC):
    @abstractmethod
    def start(self, entry: State, sensed: Forces) -> None: ...

    @abstractmethod
    def step(self, reading: Reading) -> None: ...

    @abstractmethod
    def interval_s(self) -> float: ...

    @abstractmethod
    def control_rad(self, elapsed_s: float) -> float: ...

    @property
    @abstractmethod
    def navigated(self) -> State: ...


class PythonComputer(Computer):
    """guidance.onboard, not compiled: double precision, with NumPy's elementary functions."""

    def __init__(self, loaded: onboard.Loaded) -> None:
        self.loaded, self._work = loaded, onboard.workspace_for(loaded, 1)

    def start(self, entry: State, sensed: Forces) -> None:
        self.navigation = onboard.start_navigation(self.loaded, entry, sensed)
        self.command = onboard.blank_command(self.loaded, 0.0)
        self._plan(is_first=True)

    def step(self, reading: Reading) -> None:
        self.navigation = onboard.observe(self.loaded, self.navigation, self.command.hold, reading)
        self._plan(is_first=False)

    def interval_s(self) -> float:
        return self.command.hold.interval_s

    def control_rad(self, elapsed_s: float) -> float:
        return held_control(self.command.hold, elapsed_s)

    @property
    def navigated(self) -> State:
        return self.navigation.state

    def _plan(self, is_first: bool) -> None:
        self.command = onboard.command(self.loaded, self.navigation, self.command, 1.0, is_first, self._work)


def fly_on_bench(setup: FlightSetup, cases: Cases, computer: Computer) -> Columns:
    """As `fly_cases`."""

    def loop(flight: LoopSettings, padded: LaneCases, ends: Floats, log: Floats) -> None:
        socket: Any = _Socket(computer, flight.world.planet)
        unpadded = padded._replace(sensor_seed=padded.sensor_seed[: len(cases)])
        fly_all(np.float64(0.0), flight._replace(loaded=socket), unpadded, ends, log)

    with np.errstate(all="ignore"):  # infinities are routine, as in compiled code
        return fly_cases(setup, cases, loop)


class _Socket(NamedTuple):
    """It stands where the loop expects what is loaded. The classes below have what the loop reads."""

    computer: Computer
    planet: Planet

    def navigation(self, sensed: Forces) -> "_Navigation":
        state = State(*np.array(self.computer.navigated))
        return _Navigation(state, rates_under(self.planet, state, sensed))


class _Navigation(NamedTuple):
    state: State
    present_rates: State


class _Hold(NamedTuple):
    computer: Computer
    interval_s: float
    control_rad: float


class _Command(NamedTuple):
    hold: _Hold
    excursion: float = 0.0


onboard.workspace_for.register(_Socket, lambda socket, lanes: None)
onboard.blank_command.register(_Socket, lambda socket, like: None)
held_control.register(_Hold, lambda hold, elapsed_s: hold.computer.control_rad(elapsed_s))


@onboard.start_navigation.register(_Socket)
def _start(socket: _Socket, entry: State, sensed: Forces) -> _Navigation:
    socket.computer.start(entry, sensed)
    return socket.navigation(sensed)


@onboard.observe.register(_Socket)
def _observe(socket: _Socket, last: _Navigation, hold: _Hold, reading: Reading) -> _Navigation:
    socket.computer.step(reading)
    return socket.navigation(reading.latest)


@onboard.command.register(_Socket)
def _command(socket: _Socket, *_: object) -> _Command:
    """The computer planned the interval when it took the reading."""
    interval_s = np.float64(socket.computer.interval_s())
    return _Command(_Hold(socket.computer, interval_s, socket.computer.control_rad(interval_s)))
