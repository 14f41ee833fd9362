"""What every rival is built from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fits.banked.onboard_model import filters_of
from fits.banked.safeguards import NO_LIMIT_M_S2, LimiterKnobs, Safeguards
from guidance.goals.site import Site
from guidance.model.banked.track import airflow
from guidance.onboard.banked.limiter import Limiter
from guidance.onboard.banked.senses import Beliefs
from guidance.optimal.banked.mission import Mission


@dataclass(frozen=True, eq=False)
class RivalSetup:
    """The mission in the air that a fitted law is designed in, and how the computer is run."""

    mission: Mission
    interval_s: float
    adaptive: bool

    def beliefs(self, knobs: Any, goal: Site | None = None) -> Beliefs:
        own = self.mission
        goal = goal or Site(own.site)
        return Beliefs(own.planet, own.track, goal, *filters_of(knobs, self.adaptive), self.interval_s)

    @cached_property
    def safeguards(self) -> Safeguards:
        return Safeguards.of(self.mission)

    def heat_limiter(self, knobs: Any) -> Limiter:
        """For a rival that has no way of its own to hold a heat rate. It leaves the load to the rival."""
        own = LimiterKnobs(0.0, knobs.heat_margin_percent, knobs.limiter_lift_share, 8.0, 2.0)
        return self.safeguards.limiter(own)._replace(load_m_s2=NO_LIMIT_M_S2)

    @property
    def lift_to_drag(self) -> float:
        """At three quarters of the entry's speed."""
        flow = airflow(self.mission.track, 0.0, 0.75 * self.mission.entry.speed_m_s, 1.0)
        return float(flow.lift_m_s2 / flow.drag_m_s2)
