"""A numerical predictor-corrector on the design model.

The control is a reference profile plus an offset at each node, kept in the flight's memory. Each call
integrates to the target once as planned and once with each of seven hat functions added over what remains
of the profile, all in one vector, and takes one Gauss-Newton step on their seven amplitudes a:

    minimise  sum(W a^2) / 2 + |miss|^2 / (2 softness)

W weighs an offset by the heat it costs, d2H/du2. The independent variable is the progress, which unlike
the range keeps rising when a prediction falls short. The work is at most STEPS Runge-Kutta steps.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import exp, sincos
from guidance.compiled.jit import formula, kernel
from guidance.compiled.lanes import (
    absolute,
    align_stack,
    any_lane,
    clamp,
    larger,
    load,
    negate,
    total,
    where,
    zeros_of_width,
)
from guidance.model.air import Air, log_density
from guidance.model.forces import Forces
from guidance.model.planar.equations import Aerodynamics, lift_and_drag
from guidance.model.planar.problem import Planet
from guidance.model.planar.state import State, advanced, rates_under, runge_kutta_rates
from guidance.onboard.planar.alternatives.interface import Inputs, place_of, read_inputs, value_at
from guidance.onboard.planar.limiter import limited
from guidance.onboard.plugin import Plugin, plugin_of
from guidance.onboard.surface import ProgressVariable, progress_at

STEPS = 48  # fewer than PLUGIN_MEMORY
ROWS_PER_STEP = 2
ROWS = STEPS * ROWS_PER_STEP + 1

_CONTROL, _SPEED, _ALTITUDE, _COST, _COLUMNS = 1, 2, 3, 4, 5
_HATS = 7
_HAT_NUMBERS = np.arange(-1.0, _HATS)  # lane 0 flies the plan itself
_PROBE_RAD = 1e-4
_HEADER = 25  # values before the table
_zeros = zeros_of_width(_HATS + 1)


class Corrector(NamedTuple):
    speed_miss_m_s: float  # the units of the miss
    altitude_miss_m: float
    final_speed_per_m: float  # the reference's slopes by range at the target
    final_altitude_per_m: float
    softness: float
    largest_step_rad: float
    largest_offset_rad: float
    largest_control_rad: float
    relaxation: float  # the share of the offsets that a step tries to give back
    drag_trust: float  # the power of the estimated drag scale that is predicted for the air ahead
    lift_to_drag_trust: float
    tube: float  # a prediction stops when its speed or altitude is this factor from the reference's


class Model(NamedTuple):
    planet: Planet
    aero: Aerodynamics
    progress: ProgressVariable
    load_limit_m_s2: float
    air: Air


def predictor_corrector_plugin(model: Model, corrector: Corrector, table: Floats) -> Plugin:
    """`table` has ROWS rows: progress, control, speed, altitude and the cost of an offset, per rad^2."""
    air = model.air
    header = [*model.planet, *model.aero, *model.progress, model.load_limit_m_s2, *corrector]
    header += [air.start, air.cells_per_unit, air.cells.size]
    return plugin_of(_control, np.concatenate([header, table.ravel(), air.cells.ravel()]))


@kernel("the predictor-corrector")
def _control(inputs: Any, memory: Any, data: Any) -> float:
    now, d, air_start = read_inputs(inputs), data, _HEADER + ROWS * _COLUMNS
    values = carray(data, air_start + int(d[24]))
    table, cells = values[_HEADER:air_start].reshape(ROWS, _COLUMNS), values[air_start:].reshape(-1, 4)
    tuning = Corrector(d[10], d[11], d[12], d[13], d[14], d[15], d[16], d[17], d[18], d[19], d[20], d[21])
    drag = now.drag_scale**tuning.drag_trust
    aero = Aerodynamics(
        drag * d[2], drag * d[3], drag * now.lift_to_drag_scale**tuning.lift_to_drag_trust * d[4]
    )
    model = Model(
        Planet(d[0], d[1]), aero, ProgressVariable(d[5], d[6], d[7], d[8]), d[9], Air(d[22], d[23], cells)
    )
    offsets = carray(memory, (STEPS + 1, 1))
    node = place_of(table, progress_at(model.progress, now.range_m, now.speed_m_s)) / ROWS_PER_STEP
    if node < STEPS:
        misses = _predict(model, tuning, table, offsets, now, node)
        _correct(tuning, table, offsets, int(node), misses)
    return _planned(tuning, table, offsets, node)


@formula
def _planned(tuning: Corrector, table: Floats, offsets: Floats, node: float) -> float:
    control = value_at(table, node * ROWS_PER_STEP, _CONTROL) + value_at(offsets, node, 0)
    return clamp(control, -tuning.largest_control_rad, tuning.largest_control_rad)


@formula
def _hats(first: int, node: int) -> Real:
    """Each lane's hat function at a node. They are spread evenly from node `first` to the target."""
    spacing = max((STEPS - first) / (_HATS - 1), 1.0)
    return larger(1.0 - absolute((node - first) / spacing - load(_zeros(), _HAT_NUMBERS, 0)), 0.0)


@formula
def _of_plan(lanes: Real) -> float:
    return total(where(load(lanes, _HAT_NUMBERS, 0) < 0.0, lanes, 0.0))


@formula
def _slopes(model: Model, state: State, control_rad: Real) -> State:
    """d(state)/d(progress)."""
    density, progress = exp(log_density(model.air, state.altitude)), model.progress
    if model.load_limit_m_s2 < math.inf:
        control_rad = limited(
            model.aero, model.load_limit_m_s2, density * state.speed * state.speed, control_rad
        )
    sin_control, cos_control = sincos(control_rad)
    lift, drag = lift_and_drag(model.aero, density, state.speed, sin_control, cos_control)
    rates = rates_under(model.planet, state, Forces(lift, drag))
    pace = (
        progress.per_m * rates.range - (progress.per_m_s + progress.per_log_speed / state.speed) * rates.speed
    )
    time_s = 1.0 / pace
    return State(time_s * rates.speed, time_s * rates.angle, time_s * rates.altitude, time_s * rates.range)


@formula
def _step(model: Model, state: State, controls: tuple[Real, Real, Real], length: float) -> State:
    first = _slopes(model, state, controls[0])
    second = _slopes(model, advanced(state, first, 0.5 * length), controls[1])
    third = _slopes(model, advanced(state, second, 0.5 * length), controls[1])
    fourth = _slopes(model, advanced(state, third, length), controls[2])
    return advanced(state, runge_kutta_rates(first, second, third, fourth), length)


@formula
def _predict(
    model: Model, tuning: Corrector, table: Floats, offsets: Floats, now: Inputs, node: float
) -> tuple[Real, Real]:
    """Each lane's speed and altitude miss. One that strays is measured against the reference on the way."""
    zero, first = _zeros(), int(node)
    align_stack(zero)
    state = State(
        zero + now.speed_m_s, zero + now.flight_path_angle_rad, zero + now.altitude_m, zero + now.range_m
    )
    probe = _PROBE_RAD * (
        _hats(first, first) + (node - first) * (_hats(first, first + 1) - _hats(first, first))
    )
    for end in range(first + 1, STEPS + 1):
        row, next_probe = end * ROWS_PER_STEP, _PROBE_RAD * _hats(first, end)
        start, stop = value_at(table, node * ROWS_PER_STEP, 0), table[row, 0]
        middle = 0.5 * (node + end)
        controls = (
            _planned(tuning, table, offsets, node) + probe,
            _planned(tuning, table, offsets, middle) + 0.5 * (probe + next_probe),
            _planned(tuning, table, offsets, float(end)) + next_probe,
        )
        reached = _step(model, state, controls, stop - start)
        speed, altitude = reached.speed / table[row, _SPEED], reached.altitude / table[row, _ALTITUDE]
        is_near = (
            (larger(speed, altitude) < tuning.tube)
            & (speed * tuning.tube > 1.0)
            & (altitude * tuning.tube > 1.0)
        )
        if any_lane(negate(is_near)):
            break
        state, node, probe = reached, float(end), next_probe
    speed_miss = state.speed - value_at(table, node * ROWS_PER_STEP, _SPEED)
    altitude_miss = state.altitude - value_at(table, node * ROWS_PER_STEP, _ALTITUDE)
    if node == STEPS:  # at the target's progress, a speed miss means a range to go; carry both misses there
        progress = model.progress
        to_go_m = (
            -speed_miss * (progress.per_m_s + progress.per_log_speed / table[-1, _SPEED]) / progress.per_m
        )
        speed_miss += to_go_m * tuning.final_speed_per_m
        altitude_miss += to_go_m * tuning.final_altitude_per_m
    return speed_miss / tuning.speed_miss_m_s, altitude_miss / tuning.altitude_miss_m


@formula
def _correct(
    tuning: Corrector, table: Floats, offsets: Floats, first: int, misses: tuple[Real, Real]
) -> None:
    weights = moments = _zeros()
    for node in range(first, STEPS + 1):
        cost = table[node * ROWS_PER_STEP, _COST] * _hats(first, node)
        weights, moments = weights + cost, moments + cost * offsets[node, 0]
    ease = where(weights > 0.0, 1.0 / weights, 0.0)
    back = -tuning.relaxation * moments * ease
    speed, altitude = _of_plan(misses[0]), _of_plan(misses[1])
    by_speed, by_altitude = (misses[0] - speed) / _PROBE_RAD, (misses[1] - altitude) / _PROBE_RAD
    speed, altitude = speed + total(by_speed * back), altitude + total(by_altitude * back)
    a = total(by_speed * by_speed * ease) + tuning.softness
    b = total(by_speed * by_altitude * ease)
    c = total(by_altitude * by_altitude * ease) + tuning.softness
    pull = by_speed * (c * speed - b * altitude) + by_altitude * (a * altitude - b * speed)
    step = back - ease * pull / (a * c - b * b)
    size = math.sqrt(total(step * step))
    if not size < math.inf:
        return
    step *= tuning.largest_step_rad / max(size, tuning.largest_step_rad)
    for node in range(first, STEPS + 1):
        moved = offsets[node, 0] + total(step * _hats(first, node))
        offsets[node, 0] = clamp(moved, -tuning.largest_offset_rad, tuning.largest_offset_rad)
