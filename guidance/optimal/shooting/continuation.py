"""Newton's method on the multiple-shooting equations, and continuation from one problem to another."""

import math
from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.compiled.jit import formula, kernel, routine
from guidance.model.air import Air
from guidance.optimal.shooting.constants import RANGE, START
from guidance.optimal.shooting.newton_step import CONDITION_SIZE, sweep_backward, sweep_forward
from guidance.optimal.shooting.propagate import Blend, Segments, new_segments, propagate

FINAL_TOLERANCE = 1e-8  # on the scaled Newton step; what is left after it is its square
_WAYPOINT_TOLERANCE = 2e-3
_MOST_ITERATIONS = 10
_SMALLEST_STEP = 2e-4
_MOST_STEPS = 400
_PROBE = 1e-6
_GAUSS_POINTS = (0.5 - math.sqrt(3.0) / 6.0, 0.5 + math.sqrt(3.0) / 6.0)


class Family(NamedTuple):
    """The problems on the line from one (at 0) to another (at 1), on one mesh."""

    constants_from: Floats
    constants_to: Floats
    air_from: Air
    air_to: Air
    mesh: Floats
    scales: Floats


class Linearisation(NamedTuple):
    """What the last Newton iteration left behind."""

    segments: Segments
    conditions: Floats
    change: Floats


@routine
def _newton_step(family: Family, fraction: float, path: Floats, linear: Linearisation) -> float:
    constants = np.empty(len(family.constants_to))
    for i in range(len(constants)):
        constants[i] = (1.0 - fraction) * family.constants_from[i] + fraction * family.constants_to[i]
    blend = Blend(constants, family.air_from, family.air_to, fraction)
    propagate(blend, family.mesh, constants[RANGE], path, linear.segments)
    sweep_backward(constants, family.scales, path, linear.segments, linear.conditions)
    return sweep_forward(
        constants[START:], family.scales, path, linear.segments, linear.conditions, linear.change
    )


@formula
def _combine(out: Floats, base: Floats, factor: float, addend: Floats) -> None:
    for node in range(len(out)):
        for row in range(6):
            out[node, row] = base[node, row] + factor * addend[node, row]


@formula
def _copy(out: Floats, source: Floats) -> None:
    """Slice assignment would do, but takes seconds to compile."""
    for index in range(out.size):
        out.flat[index] = source.flat[index]


@routine
def _correct(family: Family, fraction: float, path: Floats, linear: Linearisation) -> int:
    """Iterate in place. Returns the iterations to waypoint accuracy, or 0 if they do not contract."""
    tolerance = FINAL_TOLERANCE if fraction == 1.0 else _WAYPOINT_TOLERANCE
    previous, effort = 1e3, 1
    for _ in range(_MOST_ITERATIONS):
        size = _newton_step(family, fraction, path, linear)
        if not size < previous:
            return 0
        _combine(path, path, 1.0, linear.change)
        if size < tolerance:
            return effort
        previous, effort = size, effort + (size > _WAYPOINT_TOLERANCE)
    return 0


@formula
def adams_weight(known_at: Floats, count: int, which: int, step: float) -> float:
    """Weight of the slope known at `known_at[which]` in a step on from `known_at[0]`.

    It is the integral of the Lagrange polynomial through `count` places. Four evenly spaced places give
    55, -59, 37, -9 over 24 (Scharmack and Ward 2.29); uneven ones let the step change without a restart.
    """
    weight = 0.0
    for point in _GAUSS_POINTS:
        value = 0.5 * step
        for other in range(count):
            if other != which:
                value *= (known_at[0] + point * step - known_at[other]) / (known_at[which] - known_at[other])
        weight += value
    return weight


@routine
def _remember_slope(
    family: Family, fraction: float, path: Floats, linear: Linearisation, known_at: Floats, slopes: Floats
) -> None:
    """Put d(path)/d(fraction) first in the history: Scharmack and Ward (A.3), as a difference of two
    Newton steps."""
    for age in range(3, 0, -1):
        known_at[age] = known_at[age - 1]
        _copy(slopes[age], slopes[age - 1])
    known_at[0] = fraction
    if fraction > 0.0:  # the first path is exact, and its own Newton step zero
        _newton_step(family, fraction, path, linear)
        _copy(slopes[0], linear.change)
    _newton_step(family, fraction + _PROBE, path, linear)
    for node in range(len(path)):
        for row in range(6):
            slopes[0, node, row] = (linear.change[node, row] - slopes[0, node, row]) / _PROBE


@kernel("the shooting solver")
def follow(family: Family, path: Floats) -> tuple[float, Linearisation]:
    """Carry `path`, in place, from the first problem towards the second. Returns how far it got, 0 to 1."""
    nodes = len(path)
    linear = Linearisation(new_segments(nodes), np.empty((nodes, 3, CONDITION_SIZE)), np.empty((nodes, 6)))
    known_at, slopes, trial = np.zeros(4), np.zeros((4, nodes, 6)), np.empty((nodes, 6))
    reached, step, known, effort = 0.0, 1.0, 0, 1
    for _ in range(_MOST_STEPS):
        if effort:
            _remember_slope(family, reached, path, linear, known_at, slopes)
            known = min(known + 1, 4)
        goal = 1.0 if reached + 1.2 * step >= 1.0 else reached + step
        step = goal - reached
        for age in range(known):
            _combine(trial, trial if age else path, adams_weight(known_at, known, age, step), slopes[age])
        effort = _correct(family, goal, trial, linear)
        if effort:
            _copy(path, trial)
            reached = goal
            step *= 1.8 if effort <= 2 else 1.2 if effort == 3 else 0.8
        else:
            # Old slopes mislead where the family bends sharply.
            step, known = 0.4 * step, max(1, known - 1)
        if reached == 1.0 or step < _SMALLEST_STEP:
            break
    return reached, linear


@kernel("the shooting solver's first approach")
def approach(family: Family, path: Floats) -> bool:
    """Damped Newton steps on the second problem, in place, for a guess that is not an optimum of anything."""
    nodes = len(path)
    linear = Linearisation(new_segments(nodes), np.empty((nodes, 3, CONDITION_SIZE)), np.empty((nodes, 6)))
    for _ in range(200):
        size = _newton_step(family, 1.0, path, linear)
        if not size < math.inf:
            return False
        _combine(path, path, min(1.0, 0.05 / size), linear.change)
        if size < FINAL_TOLERANCE:
            return True
    return False
