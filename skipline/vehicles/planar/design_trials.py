"""Surveying entries for a planar scenario, and judging a law on them."""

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
