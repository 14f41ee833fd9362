"""Flying a user's function in the planar loop."""

import numpy as np

from guidance.arrays import Floats
from guidance.onboard.plugin import Plugin
from sim.planar.endings import END_FIELDS
from sim.planar.lane_cases import LaneCases
from sim.planar.loop import LoopSettings, fly_in_lanes
from sim.status import FlightStatus
from sim.user_function import UserFunction

_STATUS, _TIME = END_FIELDS.index("status"), END_FIELDS.index("time_s")
_UNKNOWN = slice(END_FIELDS.index("heat_j_m2"), END_FIELDS.index("lowest_m"))


def fly_function(
    function: UserFunction, flight: LoopSettings, cases: LaneCases, ends: Floats, log: Floats
) -> Plugin:
    """As `fly_in_lanes`. Returns the plug-in with its record of failures."""
    watched = function.watching(ends.shape[1])
    fly_in_lanes(flight._replace(loaded=flight.loaded._replace(plugin=watched)), cases, ends, log)
    times_s = function.failure_times_s(watched)
    failed = np.isfinite(times_s)
    ends[_UNKNOWN, failed] = np.nan
    ends[_STATUS, failed], ends[_TIME, failed] = FlightStatus.LAW_FAILED, times_s[failed]
    return watched
