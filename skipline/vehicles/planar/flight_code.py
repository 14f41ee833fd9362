"""A planar law's flight code, and the test vectors: one flight's calls, as the Python answered them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fits.feedback import Feedback
from fits.law import Law
from guidance.model.forces import Forces
from guidance.model.planar.state import State
from guidance.onboard.estimator import Estimate
from guidance.onboard.hold import Hold, held_control
from guidance.onboard.planar import computer as onboard
from guidance.onboard.planar.computer import Command, Navigation
from guidance.onboard.planar.navigator import Reading, predict
from guidance.onboard.predictor import adams_weights
from guidance.onboard.surface import progress_at
from guidance.runtime.progress import Progress
from sim.planar.flight import FlightSetup
from sim.planar.inputs import planar_inputs
from skipline.exporter.literals import Precision, braced, table
from skipline.exporter.packed_surface import SUBSTITUTES, PackedSurface, Workspace
from skipline.exporter.recorded_flight import (
    LARGEST_READING_M_S2,
    broken_down,
    check_keys,
    disturbed_case,
    limit_defines,
)
from skipline.exporter.sources import FlightCode
from skipline.exporter.translate.kinds import REAL, TRUTH, kind_of_data, kind_of_hint
from skipline.exporter.translate.program import Program
from skipline.scenario import Scenario
from skipline.vehicles.planar.bench import PythonComputer, fly_on_bench
from skipline.vehicles.planar.setups import flight_setup

KEYS = ("guidance.interval", "guidance.longest_interval", "guidance.adaptive")
_MOST_ROWS = 1000
_BREAK_MARGIN = 2e-6  # of the whole progress: some twenty roundings of a float


def flight_code(
    law: Law, overrides: Mapping[str, object], precision: Precision, progress: Progress
) -> FlightCode:
    check_keys(overrides, KEYS)
    setup = flight_setup(Scenario.from_dict(law.scenario).with_overrides(overrides), law)
    loaded = setup.flight.loaded._replace(surface=PackedSurface.of(law.feedback), plugin=None)  # type: ignore[arg-type]
    data, work = kind_of_data(loaded), kind_of_data(Workspace.of(law.feedback), is_workspace=True)
    navigation, command, hold = map(kind_of_hint, (Navigation, Command, Hold))
    program = Program(precision, SUBSTITUTES, never=["loaded.plugin.address"])
    program.add(onboard.start_navigation, data, kind_of_hint(State), kind_of_hint(Forces))
    program.add(onboard.blank_command, data, REAL)
    program.add(onboard.observe, data, navigation, hold, kind_of_hint(Reading))
    program.add(onboard.command, data, navigation, command, REAL, TRUTH, work)
    program.add(held_control, hold, REAL)
    settings = {
        "SKIPLINE_INTERVAL_S": loaded.interval_s,
        "SKIPLINE_LONGEST_INTERVAL_S": loaded.longest_interval_s,
        "SKIPLINE_LARGEST_READING_M_S2": LARGEST_READING_M_S2,
    }
    facts = {
        "interval_s": loaded.interval_s,
        "longest_interval_s": loaded.longest_interval_s,
        "adaptive": setup.adaptive,
        "load_limit_g": law.model.load_limit_g,
    }
    vectors = _vectors(_record_flight(setup, progress), law.feedback, precision)
    return FlightCode("planar", program, loaded, [navigation, command], settings, vectors, facts)


class _Memory(NamedTuple):
    """A skipline_computer."""

    state: State
    drag: Estimate
    lift_to_drag: Estimate
    navigation: Navigation
    command: Command


class _Call(NamedTuple):
    """A test_vector, after its first field."""

    mean: Forces
    latest: Forces
    middle_control_rad: float
    after: _Memory


class _Recorder(PythonComputer):
    def __init__(self, loaded: onboard.Loaded, progress: Progress) -> None:
        super().__init__(loaded)
        self.calls, self._progress = list[_Call](), progress

    def start(self, entry: State, sensed: Forces) -> None:
        super().start(entry, sensed)
        self._record(Reading(sensed, sensed))

    def step(self, reading: Reading) -> None:
        super().step(reading)
        self._record(reading)

    def _record(self, reading: Reading) -> None:
        now = self.navigation
        if not np.isfinite([*now.state, *now.rates[0]]).all():
            raise broken_down()
        memory = _Memory(now.state, now.drag, now.lift_to_drag, now, self.command)
        self.calls.append(_Call(*reading, self.control_rad(self.interval_s() / 2), memory))
        done = np.clip(100 * now.state.range / self.loaded.target_range_m, 0, 100)
        self._progress("flying the test vectors", int(done), 100)


def _record_flight(setup: FlightSetup, progress: Progress) -> list[_Call]:
    recorder = _Recorder(setup.flight.loaded, progress)
    fly_on_bench(setup, disturbed_case(planar_inputs(setup.problem.entry)), recorder)
    return recorder.calls


def _vectors(calls: list[_Call], feedback: Feedback, precision: Precision) -> str:
    stride = 1 if len(calls) <= _MOST_ROWS else math.ceil(2 * len(calls) / _MOST_ROWS)
    rows = [
        f"{{{int(index % stride == 0 and not _is_near_a_break(call.after, feedback))}, "
        + braced(call, precision).removeprefix("{")
        for index, call in enumerate(calls)
        if index % stride in (0, stride - 1)
    ]
    return f"{limit_defines(precision)}\n\n{table('test_vector test_vectors[]', rows)}"


def _is_near_a_break(memory: _Memory, feedback: Feedback) -> bool:
    """The control steps a little between segments, and there rounding may choose either side."""
    navigation = memory.navigation
    weights = adams_weights(memory.command.hold.interval_s, navigation.ages_s)
    ahead = predict(navigation.state, navigation.rates, weights)
    along = progress_at(feedback.progress, ahead.range, ahead.speed)
    is_near_ramp = math.isclose(ahead.range, feedback.control_range.ramp_start_m, rel_tol=_BREAK_MARGIN)
    return is_near_ramp or bool(
        np.abs(feedback.breaks[1:] - along).min() < _BREAK_MARGIN * feedback.breaks[-1]
    )
