"""The closed loop of report figure 4-1, for a vector of flights at a time."""

from typing import NamedTuple

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import sincos
from guidance.compiled.jit import formula, kernel, routine
from guidance.compiled.lanes import (
    align_stack,
    any_lane,
    fill,
    negate,
    where,
    width,
)
from guidance.compiled.precision import double, single
from guidance.model.forces import Forces
from guidance.model.planar.state import State
from guidance.onboard.planar.computer import (
    Loaded,
    blank_command,
    command,
    observe,
    start_navigation,
    workspace_for,
)
from guidance.onboard.planar.navigator import Reading
from guidance.onboard.surface import Workspace
from sim.lane_tables import zero_lanes
from sim.planar.endings import Extremes, Finish, Snapshot, Truth, status_of, write_ending
from sim.planar.interval import OneStep, OwnSteps, Underway, fly_interval
from sim.planar.lane_cases import LaneCases, read_lanes
from sim.planar.sensors import sample_noise, sense
from sim.planar.step_log import log_step
from sim.planar.vehicle import Capsule, World, evaluate
from sim.status import FLYING


class LoopSettings(NamedTuple):
    """What is the same for every case."""

    world: World
    loaded: Loaded
    finish: Finish
    stepping: OneStep | OwnSteps


@formula
def _at_entry(world: World, capsule: Capsule, entry: State, control_rad: Real) -> Truth:
    zero = fill(entry.speed, 0.0)
    instant = evaluate(world, capsule, entry, sincos(double(control_rad)))
    return Truth(
        zero, zero, entry, single(control_rad), instant, Extremes(zero, zero, entry.altitude, entry.altitude)
    )


@formula
def _fly_lanes(
    like: Real, flight: LoopSettings, cases: LaneCases, first: int, work: Workspace, ends: Floats, log: Floats
) -> None:
    """Fly one vector of cases to their ends. A lane that has ended goes on being computed, and is ignored."""
    entry, believed, capsule, sensors = read_lanes(like, cases, first)
    loaded, quiet = flight.loaded, Forces(like, like)
    truth = _at_entry(flight.world, capsule, entry, like)
    navigation = start_navigation(loaded, believed, sense(sensors, truth.instant.forces, quiet))
    commanded = blank_command(loaded, like)
    flying, cycle, logged = like == 0.0, 0, 0
    while any_lane(flying):
        commanded = command(loaded, navigation, commanded, where(flying, 1.0, 0.0), cycle == 0, work)
        if cycle == 0:  # the capsule has taken up its first attitude before entry
            truth = _at_entry(flight.world, capsule, entry, commanded.hold.control_rad)
        before = Snapshot(truth, navigation.state, navigation.present_rates)
        way = Underway(flight.world, capsule, commanded.hold, log, navigation)
        flown = fly_interval(flight.stepping, way, truth, flying, logged)
        truth, logged, noise = flown.truth, flown.logged, sample_noise(sensors, cycle, flown.interval_s)
        reading = Reading(sense(sensors, flown.mean, noise), sense(sensors, truth.instant.forces, noise))
        navigation = observe(loaded, navigation, commanded.hold, reading)
        cycle += 1
        after = Snapshot(truth, navigation.state, navigation.present_rates)
        status = status_of(flight.world.planet, flight.finish, entry.altitude, after)
        ending = flying & (status > FLYING)
        if any_lane(ending):
            outcome = status, double(commanded.excursion), fill(like, cycle)
            write_ending(flight.finish, ending, outcome, before, after, ends, first)
            flying = flying & negate(ending)
    log_step(log, logged, truth, truth.control_rad, navigation)


@routine
def fly_all(like: Real, flight: LoopSettings, cases: LaneCases, ends: Floats, log: Floats) -> None:
    """`like` is zero, as a vector or as a plain float; the loop is the same. It also runs uncompiled."""
    align_stack(like)
    work = workspace_for(flight.loaded, width(like))
    for first in range(0, len(cases.sensor_seed), width(like)):
        _fly_lanes(like, flight, cases, first, work, ends, log)


@kernel("the flight loop")
def fly_in_lanes(flight: LoopSettings, cases: LaneCases, ends: Floats, log: Floats) -> None:
    """Fill `ends`, (END_FIELDS, cases). A `log`, (steps, LOG_FIELDS), is for a single case."""
    fly_all(zero_lanes(), flight, cases, ends, log)
