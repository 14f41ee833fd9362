"""A pilot's loaded data, with the kernels that fly it and time it. Each kind of pilot has its own."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from guidance.arrays import Floats
from guidance.compiled.jit import kernel, routine
from guidance.model.vectors import Vec
from guidance.onboard.banked.computer import Loaded
from guidance.onboard.banked.entry_box import EntryBox, misfit
from guidance.onboard.banked.navigator import Navigation
from guidance.onboard.banked.pilot import Cycle, memory_at_entry, next_roll, workspace_for
from guidance.onboard.banked.schedule import OpenLoop
from guidance.onboard.banked.senses import Beliefs
from sim.banked.lane_cases import LaneCases, believed_entries, columns_of
from sim.banked.loop import LoopSettings, Output, fly_all
from sim.lane_tables import in_whole_vectors, zero_lanes

_TAPED_STATE = slice(1, 7)  # the navigator's position and velocity


class FlightSoftware(ABC):
    @abstractmethod
    def fly(self, settings: LoopSettings, cases: LaneCases, out: Output) -> None:
        """Fill `out`."""

    def replay(self, tapes: Floats, clock: Any, spans_s: Floats) -> None:
        """As `replay_calls`, if it can be timed."""
        raise NotImplementedError

    def padded(self, order: np.ndarray) -> np.ndarray:
        """The cases as its loop wants them."""
        return in_whole_vectors(order)

    def why_it_failed(self, settings: LoopSettings, cases: LaneCases, out: Output) -> str:
        return "failed"


@dataclass(frozen=True, eq=False)
class OwnSoftware(FlightSoftware):
    """By a fitted law of one cell, or open loop."""

    pilot: Loaded | OpenLoop

    def fly(self, settings: LoopSettings, cases: LaneCases, out: Output) -> None:
        _fly(settings, self.pilot, cases, out)

    def replay(self, tapes: Floats, clock: Any, spans_s: Floats) -> None:
        _replay(self.pilot, tapes, clock, spans_s)


@dataclass(frozen=True, eq=False)
class CellSoftware(FlightSoftware):
    """By a law of several cells. The cases whose computers choose the same one fly together."""

    cells: tuple[Loaded, ...]

    def fly(self, settings: LoopSettings, cases: LaneCases, out: Output) -> None:
        chosen = self.chosen(believed_entries(cases))
        for number in np.unique(chosen):
            columns = in_whole_vectors(np.flatnonzero(chosen == number))
            tables = {
                name: getattr(out, name).take(columns, axis=1) for name in ("ends", "tallies", "reports")
            }
            _fly(settings, self.cells[number], columns_of(cases, columns), out._replace(**tables))
            for name, table in tables.items():
                getattr(out, name)[:, columns] = table

    def replay(self, tapes: Floats, clock: Any, spans_s: Floats) -> None:
        if not tapes.shape[1]:  # only the clock is timed
            _replay(self.cells[0], tapes, clock, spans_s)
            return
        starts = np.flatnonzero(tapes[:, 0, 0] == 0.0)
        chosen = self.chosen(tapes[starts, 0, _TAPED_STATE])
        for number, start, end in zip(chosen, starts, [*starts[1:], len(tapes)], strict=True):
            _replay(self.cells[number], tapes[start:end], clock, spans_s[start:end])

    def padded(self, order: np.ndarray) -> np.ndarray:
        return order

    def chosen(self, entries: Floats) -> np.ndarray:
        """The number of the cell, for each row of a navigator's position and velocity."""
        entries = np.ascontiguousarray(entries)
        return np.asarray(
            np.argmin([_misfits(cell.beliefs, cell.box, entries) for cell in self.cells], axis=0)
        )


@kernel("the choice of a law's cell")
def _misfits(beliefs: Beliefs, box: EntryBox, entries: Floats) -> Floats:
    misfits = np.empty(len(entries))
    for row in range(len(entries)):
        x, y, z, x_m_s, y_m_s, z_m_s = entries[row]
        misfits[row] = misfit(beliefs, box, Vec(x, y, z), Vec(x_m_s, y_m_s, z_m_s))
    return misfits


@routine
def replay_calls(pilot: Any, tapes: Floats, clock: Any, spans_s: Floats) -> float:
    """Time each call of a tape on several computers; `tapes` is (calls, computers, columns).

    Returns the sum of the commands, so that no call can be optimised away.
    """
    works = [workspace_for(pilot, 1) for _ in range(tapes.shape[1])]
    memory = after = memory_at_entry(pilot, 0.0)
    checksum, unused = 0.0, Vec(0.0, 0.0, 0.0)
    for call in range(len(tapes)):
        began_s = clock()
        for computer in range(tapes.shape[1]):
            time_s, x, y, z, x_m_s, y_m_s, z_m_s, x_m_s2, y_m_s2, z_m_s2 = tapes[call, computer]
            moving, sensed = Vec(x_m_s, y_m_s, z_m_s), Vec(x_m_s2, y_m_s2, z_m_s2)
            navigation = Navigation(Vec(x, y, z), moving, sensed, unused, unused, unused)
            last = memory_at_entry(pilot, 0.0) if time_s == 0.0 else memory
            roll, after = next_roll(
                pilot, navigation, last, Cycle(time_s, time_s == 0.0, 1.0), works[computer]
            )
            checksum += roll.bank_rad
        spans_s[call], memory = clock() - began_s, after
    return checksum


@kernel("the banked capsule's flight loop")
def _fly(settings: LoopSettings, pilot: Loaded | OpenLoop, cases: LaneCases, out: Output) -> None:
    fly_all(zero_lanes(), settings, pilot, cases, out)


@kernel("the timer")
def _replay(pilot: Loaded | OpenLoop, tapes: Floats, clock: Any, spans_s: Floats) -> float:
    return replay_calls(pilot, tapes, clock, spans_s)
