"""The pilot that flies the predictor-corrector from entry on."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.lanes import fill
from guidance.compiled.precision import double, single
from guidance.model.banked.roll import Roll
from guidance.onboard.banked import pilot
from guidance.onboard.banked.corrector import Command, Corrector, Plan, correct
from guidance.onboard.banked.lateral import Lateral, Steering, first_steering, reversal_from, steer
from guidance.onboard.banked.navigator import Navigation
from guidance.onboard.banked.senses import Beliefs, Scales, first_scales, senses_of


class CorrectorPilot(NamedTuple):
    beliefs: Beliefs
    lateral: Lateral
    corrector: Corrector


class Memory(NamedTuple):
    scales: Scales
    steering: Steering
    plan: Plan
    bank_rad: Real  # the size of the last command


@pilot.memory_at_entry.register(CorrectorPilot)
def _first_memory(own: CorrectorPilot, like: Real) -> Memory:
    offset_rad = fill(like, own.corrector.first_offset_rad)
    plan = Plan(offset_rad, fill(like, 0.0))
    return single(Memory(first_scales(own.beliefs, like), first_steering(like), plan, offset_rad))


@pilot.next_roll.register(CorrectorPilot)
def _next_roll(
    own: CorrectorPilot, navigation: Navigation, last: Memory, cycle: pilot.Cycle, work: int
) -> tuple[Roll, Memory]:
    track, interval_s = own.beliefs.track, own.beliefs.interval_s
    senses = senses_of(own.beliefs, navigation, last.scales, cycle.time_s)
    plan = Plan(last.plan.offset_rad, senses.here.range_to_go_m) if cycle.is_first else last.plan
    reversal = reversal_from(own.lateral, last.bank_rad)
    before = Command(last.bank_rad, last.steering.coming_lift_s, reversal)
    plan, bank_rad, situation = correct(
        own.corrector, track, own.beliefs.goal, senses, plan, before, single(cycle.running) > 0.0
    )
    steering = steer(own.lateral, last.steering, situation, reversal, interval_s, cycle.is_first)
    turning = (0.0 if cycle.is_first else 1.0 / interval_s) * steering.side * (bank_rad - last.bank_rad)
    command = double(Roll(steering.turns_rad + steering.side * bank_rad, turning))
    return command, Memory(senses.scales, steering, plan, bank_rad)
