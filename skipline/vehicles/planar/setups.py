"""Pairing a planar scenario with a law to fly, or with the corridor to map."""

import math
from dataclasses import replace
from pathlib import Path

from fits.law import Law
from fits.planar.design_model import DesignModel
from guidance.model.planar.problem import EntryState
from guidance.onboard.plugin import Plugin
from guidance.optimal.corridor.arcs import Kicks
from guidance.optimal.corridor.cases import CorridorPlan
from sim.planar.flight import FlightSetup
from skipline.scenario import Scenario, differing_keys
from skipline.vehicles.laws import (
    DEFAULT_LAW,
    law_for,
    load_law,
    warn_of_differences,
    warn_of_other_tolerances,
)

_DESIGN_SECTIONS = ("planet", "atmosphere", "vehicle", "heating", "target", "limits")
_KICK_SCALE_HEIGHTS = 0.021


def design_differences(scenario: Scenario, law: Law) -> list[str]:
    """The keys in which the scenario is not the law's design problem, or enters outside its corridor."""
    designed = Scenario.from_dict(law.scenario)
    keys = [key for key in differing_keys(scenario, designed) if key.partition(".")[0] in _DESIGN_SECTIONS]
    spans = zip(designed.corridor_box().items(), scenario.entry.model_dump().values(), strict=True)
    return keys + [key for (key, span), value in spans if not min(span) <= value <= max(span)]


def flight_setup(scenario: Scenario, law: str | Path | Law | None = None) -> FlightSetup:
    loaded = law_for(scenario, law or scenario.guidance.law or DEFAULT_LAW)
    warn_of_differences(loaded, design_differences(scenario, loaded))
    warn_of_other_tolerances(loaded, scenario, ["success.load_tolerance"] if scenario.limits.load_g else [])
    guidance = scenario.guidance
    return FlightSetup(
        scenario.truth_problem(),
        loaded,
        guidance.interval_s,
        scenario.truth.steps_per_interval,
        guidance.adaptive,
        guidance.longest_interval_s,
        truth_scales=scenario.truth.scales(),
    )


def plugin_setup(scenario: Scenario, plugin: Plugin | None = None) -> FlightSetup:
    """The scenario's own design model and filters, as a law fitted for it has them. No surface is flown."""
    carrier = replace(load_law(), model=DesignModel.of(scenario.problem()), scenario=scenario.to_dict())
    return replace(flight_setup(scenario, carrier), plugin=plugin)


def _penalised_load_g(scenario: Scenario) -> float | None:
    load_g = scenario.limits.load_g
    return None if load_g is None else load_g * (1 - scenario.corridor.load_margin_percent / 100)


def _scale_height_m(scenario: Scenario) -> float:
    """The mean between the target and the entry."""
    low_m, high_m = scenario.target.altitude_m, scenario.entry.altitude_m
    low, high = scenario.atmosphere.build().log_density([low_m, high_m])
    return float(abs((high_m - low_m) / (low - high))) if low != high else high_m


def _kicks(scenario: Scenario) -> Kicks:
    goals, share = scenario.design, (scenario.corridor.kick_miss_percent or math.inf) / 100
    return Kicks(
        scenario.corridor.kicks,
        altitude_m=_KICK_SCALE_HEIGHTS * _scale_height_m(scenario),
        most_miss=(share * goals.speed_tolerance_m_s, share * goals.altitude_tolerance_m),
    )


def corridor_plan(scenario: Scenario) -> CorridorPlan:
    section = scenario.corridor
    speeds, angles, altitudes = scenario.corridor_box().values()
    low, high = (
        EntryState(*corner) for corner in zip(speeds, map(math.radians, angles), altitudes, strict=True)
    )
    return CorridorPlan(
        low,
        high,
        section.cases,
        section.seed,
        section.drag_span_percent / 100,
        section.lift_to_drag_span_percent / 100,
        section.edge_share_percent / 100,
        math.degrees(section.edge_slope_percent / 100),
        (section.end_speed_miss_percent / 100 * scenario.target.speed_m_s, section.end_altitude_miss_m),
        _kicks(scenario),
        math.degrees(section.levelling_percent / 100),
        _penalised_load_g(scenario),
        section.margin,
        section.early_margin,
    )
