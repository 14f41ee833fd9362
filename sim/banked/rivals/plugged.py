"""Flying a plug-in in the banked loop."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from guidance.arrays import Floats
from guidance.compiled.jit import kernel
from guidance.onboard.banked.alternatives.plugged import Plugged
from guidance.onboard.plugin import Plugin
from sim.banked.lane_cases import LaneCases
from sim.banked.loop import LoopSettings, Output, fly_all
from sim.banked.pilots import FlightSoftware, replay_calls
from sim.banked.records import Sample, Tallies
from sim.lane_tables import row_numbers, zero_lanes
from sim.status import FlightStatus
from sim.user_function import UserFunction

_SAMPLE, _TALLY = row_numbers(Sample), row_numbers(Tallies)


@dataclass(frozen=True, eq=False)
class PluggedSoftware(FlightSoftware):
    pilot: Plugged

    def fly(self, settings: LoopSettings, cases: LaneCases, out: Output) -> None:
        _fly(settings, self.pilot, cases, out)

    def replay(self, tapes: Floats, clock: Any, spans_s: Floats) -> None:
        _replay(self.pilot, tapes, clock, spans_s)


@dataclass(frozen=True, eq=False)
class FunctionSoftware(FlightSoftware):
    pilot: Plugged  # with no plug-in, since an address cannot travel to another machine
    function: UserFunction

    def fly(self, settings: LoopSettings, cases: LaneCases, out: Output) -> None:
        times_s = self.function.failure_times_s(self._watch(settings, cases, out))
        failed = np.isfinite(times_s)
        out.ends[:, failed] = np.nan
        out.ends[_SAMPLE.time_s, failed] = times_s[failed]
        out.tallies[_TALLY.status, failed] = FlightStatus.LAW_FAILED

    def replay(self, tapes: Floats, clock: Any, spans_s: Floats) -> None:
        _replay(self.pilot._replace(plugin=self.function.plugin), tapes, clock, spans_s)

    def why_it_failed(self, settings: LoopSettings, cases: LaneCases, out: Output) -> str:
        return self.function.why_it_failed(self._watch(settings, cases, out))

    def _watch(self, settings: LoopSettings, cases: LaneCases, out: Output) -> Plugin:
        watched = self.function.watching(out.ends.shape[1])
        _fly(settings, self.pilot._replace(plugin=watched), cases, out)
        return watched


@kernel("the banked capsule's loop for plug-ins")
def _fly(settings: LoopSettings, pilot: Plugged, cases: LaneCases, out: Output) -> None:
    fly_all(zero_lanes(), settings, pilot, cases, out)


@kernel("the plug-ins' timer")
def _replay(pilot: Plugged, tapes: Floats, clock: Any, spans_s: Floats) -> float:
    return replay_calls(pilot, tapes, clock, spans_s)
