"""The cases and the search by which a banked law is tuned. A fitted law and its rivals get the same."""

import numpy as np

from guidance.runtime.workers import WorkerPool
from sim.banked.inputs import banked_inputs
from sim.banked.trials import Trial
from sim.cases import Cases
from sim.comparison.tuning import TUNING_SEED
from sim.sampling import Sampler
from skipline.vehicles.banked.kind import BankedKind

_FIRST_FACTORS, _FACTORS, _LAST_FACTORS = (1.6, 1.2), (1.25,), (1.3, 1.1)


def unseen_cases(vehicle: BankedKind, stream: int, count: int, stress: float = 1) -> Cases:
    """On a seed that no study can have, with every dispersion multiplied by `stress`."""
    scenario = vehicle.scenario
    stressed = scenario.dispersions.model_copy(update={"scale": stress * scenario.dispersions.scale})
    built = stressed.build(scenario.entry.numbers())
    return Sampler(built, banked_inputs(vehicle.entry), TUNING_SEED + stream, count).cases(np.arange(count))


def tuning_trial(vehicle: BankedKind, pool: WorkerPool) -> Trial:
    count = vehicle.scenario.design.trial_entries
    return Trial(unseen_cases(vehicle, 0, count), unseen_cases(vehicle, 1, 2 * count, stress=2), pool)


def factors_of_round(number: int, rounds: int) -> tuple[float, ...]:
    """By which each knob is moved, in that round of a design."""
    if number >= rounds:
        return _LAST_FACTORS if number == rounds else ()
    return _FIRST_FACTORS if number == 1 else _FACTORS
