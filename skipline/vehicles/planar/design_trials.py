"""Surveying entries for a planar scenario, judging a law on them, and advising a user whose law fails."""

import decimal
import math
from dataclasses import replace

import numpy as np

from fits.law import Law
from guidance.arrays import Columns, Floats
from guidance.optimal.corridor.mapping import survey
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.planar.flight import FlightSetup, fly_history
from sim.planar.inputs import undispersed
from sim.planar.trials import Standard, Trial, fly_trial
from skipline.scenario import Scenario
from skipline.vehicles.planar.setups import corridor_plan

TRIAL, HELD_OUT, PROBE = 1, 2, 3  # streams of entries

_ENTRY_KEYS = ("corridor.speed", "corridor.flight_path_angle", "corridor.altitude")
_MORE_DATA = "raise design.rounds or corridor.cases"
_ASIDE = 0.2  # of the box's width: failures whose mean lies further from its middle are on one side


def seed_of(scenario: Scenario, *stream: int) -> int:
    return int(np.random.SeedSequence([scenario.corridor.seed, 1, *stream]).generate_state(1)[0])


def surveyed(scenario: Scenario, stream: int, count: int, pool: WorkerPool, progress: Progress) -> Columns:
    plan = replace(corridor_plan(scenario), cases=count, seed=seed_of(scenario, 0, stream))
    return survey(scenario.problem(), plan, pool, progress)


def standard_of(scenario: Scenario) -> Standard:
    goals, load_g = scenario.design, scenario.tolerance().load_g or math.inf
    return Standard(
        goals.speed_tolerance_m_s, goals.altitude_tolerance_m, goals.heat_tolerance_percent / 100, load_g
    )


def trial_of(scenario: Scenario, law: Law, entries: Columns) -> Trial:
    return fly_trial(_setup(scenario, law), entries, standard_of(scenario))


def histories(scenario: Scenario, law: Law, entries: Floats) -> list[Columns]:
    """Of undispersed flights from these entries, in rows of speed, angle in degrees and altitude."""
    setup, cases = _setup(scenario, law), undispersed(entries)
    return [fly_history(setup, cases[[index]])[1] for index in range(len(cases))]


def _setup(scenario: Scenario, law: Law) -> FlightSetup:
    guidance = scenario.guidance
    return FlightSetup(
        scenario.problem(), law, guidance.interval_s, longest_interval_s=guidance.longest_interval_s
    )


def rounded_up(value: float) -> str:
    """To two digits, so that a tolerance set to it is enough."""
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):
        return f"{+decimal.Decimal(float(value)):f}"


def advice_after(trial: Trial) -> str:
    failed, lost = trial.strain > 1, np.isinf(trial.speed_miss_m_s)
    speed, altitude, heat, load = (trial.used > 1) & ~lost

    def most(values: Floats) -> str:
        return "" if lost.all() else rounded_up(np.quantile(values[~lost], 0.99, method="higher"))

    causes = [
        (lost, "did not arrive", _MORE_DATA),
        (
            speed,
            "missed the speed",
            f"{_MORE_DATA}, or allow design.speed_tolerance = {most(trial.speed_miss_m_s)} m/s",
        ),
        (
            altitude,
            "missed the altitude",
            f"{_MORE_DATA}, or allow design.altitude_tolerance = {most(trial.altitude_miss_m)} m",
        ),
        (
            heat & ~speed & ~altitude,
            "took too much heat",
            "lower corridor.margin, or allow "
            f"design.heat_tolerance = {most(100 * trial.heat_excess_share)} %",
        ),
        (load, "passed the load limit", "raise corridor.load_margin"),
    ]
    found = sorted((cause for cause in causes if cause[0].any()), key=lambda cause: -cause[0].sum())
    counts = ", ".join(f"{flights.sum():,} {deed}" for flights, deed, _ in found)
    return f"of {failed.sum():,} that failed, {counts}; {_side_text(trial.entries, failed)}{found[0][2]}"


def _side_text(entries: Floats, failed: np.ndarray) -> str:
    places = (entries - entries.mean(axis=0)) / np.maximum(np.ptp(entries, axis=0), 1e-300)
    offsets = places[failed].mean(axis=0)
    axis = int(np.abs(offsets).argmax())
    if abs(offsets[axis]) < _ASIDE:
        return ""
    return (
        f"they lie at the {'high' if offsets[axis] > 0 else 'low'} end of {_ENTRY_KEYS[axis]}, so narrow it, "
    )
