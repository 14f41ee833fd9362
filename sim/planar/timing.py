"""Timing a planar control generator, on the replayed paths of its own flights."""

from contextlib import suppress
from typing import Any

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.compiled.jit import kernel
from guidance.model.planar.equations import lift_and_drag
from guidance.model.planar.state import State
from guidance.onboard.planar.alternatives.interface import read_inputs
from guidance.onboard.planar.computer import Loaded, fitted_control, workspace_for
from guidance.onboard.plugin import plugin_control
from guidance.runtime.errors import ComputationError
from sim.call_timing import CLOCK, CallTimes, call_times
from sim.cases import Cases
from sim.planar.flight import FlightSetup, fly_history


def time_calls(setup: FlightSetup, cases: Cases) -> CallTimes | None:
    tapes = []
    for index in range(len(cases)):
        with suppress(ComputationError):  # it failed at once
            tapes.append(_tape(setup, fly_history(setup, cases[[index]])[1]))
    if not tapes:
        return None
    tape, loaded = np.concatenate(tapes)[:, None, :], setup.flight.loaded
    return call_times(
        lambda repeats, spans_s: _replay(loaded, tape.repeat(repeats, 1), CLOCK, spans_s), len(tape)
    )


def _tape(setup: FlightSetup, history: Columns) -> Floats:
    """A row of a plug-in's inputs for each guidance cycle, from the true path."""
    at = {name: column[:: 2 * setup.truth_steps] for name, column in history.items()}
    control, speed = np.radians(at["control_deg"]), at["speed_m_s"]
    forces = lift_and_drag(setup.law.model.aero, at["density_kg_m3"], speed, np.sin(control), np.cos(control))
    state = speed, np.radians(at["flight_path_angle_deg"]), at["altitude_m"], at["range_m"]
    scales = at["estimated_drag_scale"], at["estimated_lift_to_drag_scale"]
    return np.column_stack([at["time_s"], *state, *scales, *forces, control])


@kernel("the timer")
def _replay(loaded: Loaded, tapes: Floats, clock: Any, spans_s: Floats) -> float:
    """Time each call on several computers; `tapes` is (calls, computers, inputs).

    Returns the sum of the controls, so that no call can be optimised away.
    """
    works = [workspace_for(loaded, 1) for _ in range(tapes.shape[1])]
    checksum = 0.0
    for call in range(len(tapes)):
        began_s = clock()
        for computer in range(tapes.shape[1]):
            now, work = read_inputs(tapes[call, computer]), works[computer]
            if loaded.plugin.address:
                checksum += plugin_control(loaded.plugin, now[:], 1.0, now.time_s == 0.0, work.spare)
                continue
            state = State(now.speed_m_s, now.flight_path_angle_rad, now.altitude_m, now.range_m)
            checksum += fitted_control(loaded, state, now.drag_scale, now.lift_to_drag_scale, work)[0]
        spans_s[call] = clock() - began_s
    return checksum
