"""Open-loop steering: the bank from a table, by the clock or by the navigator's speed."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import fill
from guidance.model.banked.roll import Roll
from guidance.model.planet import Ellipsoid
from guidance.model.profile import Profile, look_up
from guidance.onboard.banked import pilot
from guidance.onboard.banked.navigator import Navigation, relative_speed_m_s

_SPEED_CELL_M_S = 0.25


class Schedule(NamedTuple):
    bank_rad: Profile
    is_by_speed: bool

    @classmethod
    def constant(cls, bank_rad: float) -> Self:
        return cls(Profile.through(0.0, bank_rad), False)

    @classmethod
    def by_time(cls, times_s: Sequence[float], banks_rad: Sequence[float], interval_s: float) -> Self:
        """Exact at the end of every guidance interval, which is where it is read."""
        cycles = max(0, math.floor(times_s[-1] / interval_s)) + 1
        ends_s = np.arange(cycles + 1) * interval_s
        before_s = np.nextafter(ends_s, -math.inf)  # so a step begins at its time, and not a reading earlier
        return cls(Profile.through(ends_s, np.interp(before_s, times_s, banks_rad), cells=cycles), False)

    @classmethod
    def by_speed(cls, speeds_m_s: Sequence[float], banks_rad: Sequence[float]) -> Self:
        way = 1 if speeds_m_s[0] < speeds_m_s[-1] else -1
        margins_m_s = [
            min(speeds_m_s) - _SPEED_CELL_M_S,
            max(speeds_m_s) + _SPEED_CELL_M_S,
        ]  # for a step at an end
        places = np.insert(speeds_m_s[::way], [0, len(speeds_m_s)], margins_m_s)
        cells = math.ceil(np.ptp(places) / _SPEED_CELL_M_S)
        return cls(Profile.through(places, np.pad(banks_rad[::way], 1, "edge"), cells=cells), True)


class OpenLoop(NamedTuple):
    """The pilot that follows a schedule. It remembers its last bank."""

    schedule: Schedule
    planet: Ellipsoid
    interval_s: float


@formula
def _scheduled_rad(own: OpenLoop, navigation: Navigation, time_s: Real, ahead_s: float) -> Real:
    is_by_speed = own.schedule.is_by_speed
    place = relative_speed_m_s(own.planet, navigation, ahead_s) if is_by_speed else time_s + ahead_s
    return look_up(own.schedule.bank_rad, place)[0]


pilot.memory_at_entry.register(OpenLoop, lambda own, like: fill(like, 0.0))


@pilot.next_roll.register(OpenLoop)
def _next_roll(
    own: OpenLoop, navigation: Navigation, last_rad: Real, cycle: pilot.Cycle, work: int
) -> tuple[Roll, Real]:
    """A straight line from the last command to the table's bank for the end of the next interval."""
    if cycle.is_first:
        last_rad = _scheduled_rad(own, navigation, cycle.time_s, 0.0)
    bank_rad = _scheduled_rad(own, navigation, cycle.time_s, own.interval_s)
    return Roll(bank_rad, (bank_rad - last_rad) / own.interval_s), bank_rad
