"""Finding the corridor's settings for a planar problem on which the usual ones fail.

The usual ones suit a capsule with much control over its drag, returning to Earth. Each candidate is judged
by a probe: a small design, flown on entries of its own.
"""

import logging
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fits.planar.corridor_law import fit_law
from guidance.arrays import Columns
from guidance.optimal.corridor.cases import SOLVED, origin_at
from guidance.optimal.corridor.data import CorridorData
from guidance.optimal.corridor.mapping import box_origin, box_points, map_corridor
from guidance.optimal.corridor.sounding import Tolerances, fitting_plan, room_about
from guidance.runtime.errors import ComputationError, SkiplineError
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import WorkerPool
from sim.planar.trials import Trial
from skipline.scenario import Scenario
from skipline.scenario.design import CorridorSection, FitSection
from skipline.vehicles.planar.design_trials import PROBE, rounded_up, standard_of, surveyed, trial_of
from skipline.vehicles.planar.fit_plan import fit_plan
from skipline.vehicles.planar.setups import corridor_plan

Settings = dict[str, dict[str, Any]]  # by section, then by field

_CASES, _STATIONS, _ENTRIES, _SOUNDINGS = 640, 300, 400, 48
_USUAL_WILL_DO, _KICKED_WILL_DO, _WILL_DO = 0.9, 0.96, 0.92  # pass rates of a probe; the rounds add the rest
# Shares of the way from the scenario's entry to the corridor's edges, and of the usual spans of the scales.
_WIDTHS = ((1.0, 0.6), (0.5, 0.5), (0.33, 0.45), (0.22, 0.4), (0.12, 0.3))
_NARROWEST = (0.1, 0.3)
_TERM_PRICE_SHARE = 2e-8  # of the heat
_FIT = {"gradient_weight": 0.005, "damping": 1e-6}
_NEEDS_NO_MARGIN = 0.6  # a pass rate of the usual settings, which have none
_NO_MARGIN = {"margin": 0.0, "early_margin": 0.0}
_END_FIELDS = ("end_speed_miss_percent", "end_altitude_miss_m")
_FEW_KICKS = 4
_KICK_MISS_PERCENT = 25.0

logger = logging.getLogger("skipline")


class NoFirstOptimum(ComputationError):
    """The scenario's own entry has none."""


class _Probe(NamedTuple):
    settings: Settings
    trial: Trial | None  # None if no law could be made

    @property
    def pass_rate(self) -> float:
        return self.trial.pass_rate if self.trial else 0.0


def with_settings(scenario: Scenario, settings: Settings) -> Scenario:
    """A key that the scenario moved from its default is kept."""
    sections = {}
    for name, fields in settings.items():
        section = getattr(scenario, name)
        free = {
            key: tuple(value) if isinstance(value, list) else value
            for key, value in fields.items()
            if getattr(section, key) == type(section).model_fields[key].default
        }
        sections[name] = section.model_copy(update=free)
    return scenario.model_copy(update=sections)


def _in_corridor(settings: Settings, **fields: float | None) -> Settings:
    return settings | {"corridor": settings["corridor"] | fields}


@dataclass(frozen=True, eq=False)
class SettingsSearch:
    scenario: Scenario
    pool: WorkerPool
    progress: Progress

    def found(self) -> Settings:
        """Empty if the usual settings will do, else those of the widest box that comes near the goal."""
        scenario = self.scenario
        try:
            own = origin_at(scenario.problem(), scenario.problem().entry, self._plain_plan()).centre
        except ComputationError as error:
            raise NoFirstOptimum(str(error)) from error
        best = self._probe(scenario, {}, "the usual settings")
        if best.pass_rate >= _USUAL_WILL_DO:
            return {}
        room = room_about(own, corridor_plan(scenario))
        if not best.pass_rate:
            self._check_it_can_be_held(room)
        corridor, needs_margin = scenario.corridor, best.pass_rate < _NEEDS_NO_MARGIN
        is_fixed = corridor.speed_m_s and corridor.flight_path_angle_deg and corridor.altitude_m
        for width in _WIDTHS[:1] if is_fixed else _WIDTHS:
            settings, label = (
                self._derived(scenario, room, *width),
                f"{100 * width[0]:.0f} % of the way to the edges",
            )
            if not needs_margin:  # it would spoil a control that turns on through least drag
                settings = _in_corridor(settings, **_NO_MARGIN)
            # A path with no lift in reserve lies at the edge of its kicked neighbours, where fits are poor.
            fewer = _in_corridor(settings, kicks=_FEW_KICKS)
            for tried, name, enough in (
                (settings, label, _KICKED_WILL_DO),
                (fewer, f"{label}, few kicks", _WILL_DO),
            ):
                if (probe := self._probe(scenario, tried, name)).pass_rate >= enough:
                    return tried
                best = max(best, probe, key=lambda each: each.pass_rate)
        return best.settings

    def _check_it_can_be_held(self, room: np.ndarray) -> None:
        """By a probe from entries right beside the scenario's own, whatever corridor and fit it asks for."""
        kept = {"load_margin_percent": self.scenario.corridor.load_margin_percent, "kicks": _FEW_KICKS}
        usual = self.scenario.model_copy(
            update={"corridor": CorridorSection().model_copy(update=kept), "fit": FitSection()}
        )
        narrowest, trials = self._derived(usual, room, *_NARROWEST), list[Trial]()
        # Tolerances that are far too tight make the derived ends too stiff for any fit.
        soft_ends = {key: getattr(usual.corridor, key) for key in _END_FIELDS} | {"kick_miss_percent": None}
        for changes in ({}, _NO_MARGIN, soft_ends):
            if changes is soft_ends and trials:
                break
            settings = _in_corridor(narrowest, **changes)
            if (trial := self._probe(usual, settings, "beside the scenario's entry").trial) is None:
                continue
            if (trial.used[:2] <= 1).all(axis=0).any():
                return
            trials.append(trial)
        if not trials:
            return
        trial, goals = min(trials, key=lambda each: np.median(each.used[:2].max(axis=0))), usual.design
        held = [
            np.quantile(miss, 0.9, method="lower") for miss in (trial.speed_miss_m_s, trial.altitude_miss_m)
        ]
        raise ComputationError(
            f"no law holds the end within {goals.speed_tolerance_m_s:.3g} m/s and "
            f"{goals.altitude_tolerance_m:.3g} m, even from entries right beside the scenario's; "
            + (
                f"there it holds {rounded_up(held[0])} m/s and {rounded_up(held[1])} m in nine flights "
                "of ten, so set design.speed_tolerance and design.altitude_tolerance to at least those"
                if np.isfinite(held).all()
                else "there it loses flights altogether, so give the vehicle more lift or move the target"
            )
        )

    def _plain_plan(self, scenario: Scenario | None = None) -> Any:
        return replace(
            corridor_plan(scenario or self.scenario),
            end_miss=(0.0, 0.0),
            levelling_per_rad=0.0,
            margin=0.0,
            early_margin=0.0,
        )

    def _derived(self, scenario: Scenario, room: np.ndarray, box_share: float, span_share: float) -> Settings:
        """The box is never wider than the usual one."""
        usual, entry = corridor_plan(scenario), np.array(scenario.problem().entry)
        reach = np.array([usual.low, usual.high]) - entry
        ends = entry + np.copysign(
            np.clip(box_share * np.abs(room), 1e-3 * np.abs(reach), np.abs(reach)), reach
        )
        speeds, angles, altitudes = ends.T
        corridor: dict[str, Any] = {
            "speed_m_s": speeds.round(2).tolist(),
            "flight_path_angle_deg": np.degrees(angles).round(4).tolist(),
            "altitude_m": altitudes.round(1).tolist(),
            "drag_span_percent": span_share * CorridorSection().drag_span_percent,
            "lift_to_drag_span_percent": span_share * CorridorSection().lift_to_drag_span_percent,
        }
        plan = replace(self._plain_plan(with_settings(scenario, {"corridor": corridor})), cases=_SOUNDINGS)
        centre = box_origin(scenario.problem(), plan).centre
        allowed = Tolerances(*standard_of(scenario)[:3])
        plan = fitting_plan(centre, plan, box_points(plan)[:, :3], allowed, scenario.guidance.interval_s)
        corridor |= {
            "margin": plan.margin,
            "early_margin": plan.early_margin,
            "end_speed_miss_percent": min(100 * plan.end_miss[0] / scenario.target.speed_m_s, 5.0),
            "end_altitude_miss_m": min(plan.end_miss[1], 1500.0),
            "levelling_percent": 0.0,
            "kick_miss_percent": _KICK_MISS_PERCENT,
        }
        fit = {"term_price_j_m2": _TERM_PRICE_SHARE * float(centre.heat_j_m2[-1]), **_FIT}
        return {"corridor": corridor, "fit": fit}

    def _probe(self, scenario: Scenario, settings: Settings, label: str) -> _Probe:
        scenario = with_settings(scenario, settings)
        plan, fit = corridor_plan(scenario), fit_plan(scenario)

        def report(task: str, done: int, total: int) -> None:
            self.progress(f"trying {label}", done, total)

        try:
            entries: Columns = surveyed(
                scenario, PROBE, min(_ENTRIES, scenario.design.trial_entries), self.pool, silent
            )
            arcs = map_corridor(
                scenario.problem(), replace(plan, cases=min(plan.cases, _CASES)), self.pool, report
            )
            fit = replace(fit, stations=min(fit.stations, _STATIONS))
            law = fit_law(CorridorData(scenario.to_dict(), *arcs), scenario.problem(), fit, self.pool, silent)
        except (SkiplineError, np.linalg.LinAlgError) as error:
            logger.info("%s: %s", label, error)
            return _Probe(settings, None)
        probe = _Probe(settings, trial_of(scenario, law, entries))
        inside_percent = 100 * np.mean(entries["status"] == SOLVED)
        logger.info(
            "%s: %.0f %% of the box is in the corridor, and %.1f %% of that passes",
            label,
            inside_percent,
            100 * probe.pass_rate,
        )
        return probe
