"""From a banked scenario's keys to the corridor that is mapped, and to the fit."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from fits.law import Law
from guidance.optimal.banked.corridor import CorridorPlan, Kicks, smoothed
from guidance.optimal.banked.mission import Mission
from guidance.optimal.banked.reach import to_the_site
from guidance.optimal.banked.solver import QUICK, Aim
from guidance.optimal.banked.sweeps import ALTITUDE, ANGLE, LOG_LIFT, SPEED
from sim.banked.model import BankedModel
from sim.banked.truth import corridor_starts
from sim.comparison.tuning import TUNING_SEED
from sim.sampling import Sampler
from skipline.scenario import BankedScenario, differing_keys

if TYPE_CHECKING:
    from fits.feedback_fit import FitPlan

_DESIGN_SECTIONS = ("planet", "atmosphere", "vehicle", "heating", "entry", "target", "limits")
_PRICED_MISS_M, _EXCESS_WEIGHT, _SOFTNESS = 3000.0, 1.0, 0.02
_LEAST_SIGMAS = {ALTITUDE: 400.0, SPEED: 3.0, ANGLE: 2e-4, LOG_LIFT: 0.02}  # if nothing is dispersed
_WIDEST_SIGMAS = 2.7


class Margins(NamedTuple):
    """The keys of `[corridor]` that `design` finds, with the values that it starts from."""

    margin: float = 0.1
    load_margin_percent: float = 12.0
    heat_rate_margin_percent: float = 12.0
    altitude_margin_m: float = 2500.0

    @classmethod
    def of(cls, scenario: BankedScenario) -> Self:
        return cls().yielding_to(scenario)

    def yielding_to(self, scenario: BankedScenario) -> Self:
        given = {name: getattr(scenario.corridor, name) for name in self._fields}
        return self._replace(**{name: value for name, value in given.items() if value is not None})

    def set_in(self, scenario: BankedScenario) -> BankedScenario:
        return scenario.model_copy(update={"corridor": scenario.corridor.model_copy(update=self._asdict())})


def design_differences(scenario: BankedScenario, law: Law) -> list[str]:
    return mission_differences(scenario, BankedScenario.from_dict(law.scenario))


def mission_differences(scenario: BankedScenario, other: BankedScenario) -> list[str]:
    return [key for key in differing_keys(scenario, other) if key.partition(".")[0] in _DESIGN_SECTIONS]


def designed_for(scenario: BankedScenario, mission: Mission) -> Mission:
    """In smoothed air, with the limits drawn in by their margins."""
    margins = Margins.of(scenario)
    return replace(
        mission,
        atmosphere=smoothed(mission.atmosphere),
        load_m_s2=mission.load_m_s2 * (1 - margins.load_margin_percent / 100),
        heat_rate_w_m2=mission.heat_rate_w_m2 * (1 - margins.heat_rate_margin_percent / 100),
        lowest_end_m=mission.lowest_end_m + margins.altitude_margin_m,
    )


def corridor_design(
    scenario: BankedScenario, mission: Mission, model: BankedModel
) -> tuple[Mission, CorridorPlan]:
    """The entries are the dispersions' own, widened about their middle, on a seed that no study can have."""
    to_the_site(mission, QUICK, explain=True)
    section, mission = scenario.corridor, designed_for(scenario, mission)
    sampler = Sampler(
        scenario.study_dispersions(), model.inputs, TUNING_SEED + 8 + section.seed, section.cases
    )
    cases = sampler.cases(np.arange(section.cases))
    starts = corridor_starts(mission, model.convention, cases[np.flatnonzero(model.inputs.possible(cases))])
    middle, least = np.median(starts, axis=0), np.array([_LEAST_SIGMAS[key] for key in sorted(_LEAST_SIGMAS)])
    offsets = starts - middle + least * np.random.default_rng(section.seed).standard_normal(starts.shape)
    widest = _WIDEST_SIGMAS * np.maximum(offsets.std(axis=0), least)
    aim = Aim(Margins.of(scenario).margin, _PRICED_MISS_M, _EXCESS_WEIGHT, _SOFTNESS)
    starts = middle + section.spread * np.clip(offsets, -widest, widest)
    return mission, CorridorPlan(starts, aim, Kicks(section.kicks), section.seed)


def fit_plan(scenario: BankedScenario) -> "FitPlan":
    from fits.feedback_fit import FitPlan

    section = scenario.fit
    return FitPlan(
        stations=section.stations,
        degree=section.degree,
        terms=section.terms,
        term_price_j_m2=0.0,
        speed_weight=0.0,  # the arcs bring their own progress variable
        log_speed_weight=0.0,
        gradient_weight=section.gradient_weight,
        budget_rad=math.radians(section.control_budget_deg),
    )
