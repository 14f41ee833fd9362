"""What every rival is built from."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fits.banked.onboard_model import filters_of
from guidance.model.banked.track import airflow
from guidance.onboard.banked.senses import Beliefs
from guidance.optimal.banked.mission import Mission
from sim.banked.pilots import Piloting

_ALTITUDES_M = np.arange(-10e3, 400e3, 500.0)


class Rival(NamedTuple):
    piloting: Piloting
    table_bytes: int  # in single precision, without the design model


@dataclass(frozen=True, eq=False)
class Brief:
    """The mission in the air that a fitted law is designed in, and how the computer is run."""

    mission: Mission
    interval_s: float
    adaptive: bool

    def beliefs(self, knobs: Any) -> Beliefs:
        own = self.mission
        return Beliefs(own.planet, own.track, own.site, *filters_of(knobs, self.adaptive), self.interval_s)

    def altitude_m(self, speed_m_s: float, drag_m_s2: float) -> float:
        """At which that speed gives that drag."""
        track = self.mission.track
        at_ground = airflow(track, 0.0, speed_m_s, 1.0)
        wanted = at_ground.log_density + math.log(drag_m_s2 / at_ground.drag_m_s2)
        thinning = np.maximum.accumulate(-self.mission.atmosphere.log_density(_ALTITUDES_M))
        return float(np.interp(-wanted, thinning, _ALTITUDES_M))

    def scale_height_m(self, speed_m_s: float, drag_m_s2: float) -> float:
        """Over the last factor of e before that drag."""
        return self.altitude_m(speed_m_s, drag_m_s2 / math.e) - self.altitude_m(speed_m_s, drag_m_s2)

    @property
    def lift_to_drag(self) -> float:
        """At three quarters of the entry's speed."""
        flow = airflow(self.mission.track, 0.0, 0.75 * self.mission.entry.speed_m_s, 1.0)
        return float(flow.lift_m_s2 / flow.drag_m_s2)
