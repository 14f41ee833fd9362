"""What a few optima tell of a problem before anything is fitted: how wide its corridor is, and how stiff."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.optimal.corridor.cases import (
    CorridorPlan,
    compliance_of,
    edge_slope_per_rad,
    moved,
    origin_from,
)
from guidance.optimal.shooting.extremal import ContinuationError, Extremal
from guidance.runtime.errors import ComputationError
from guidance.runtime.stopping import stop_if_asked

_FURTHEST = 4.0  # times the box's own reach
_HALVINGS = 7
_MOST = 0.97  # the share of the entries that must be served
_MISS_SHARE, _HEAT_SHARE = 0.12, 0.35  # of the tolerances that the arcs may use; the rest is for the fit
_MARGINS = 0.05 / 1.5 ** np.arange(9)
_STIFFENINGS = (1.0, 0.7, 0.5, 0.35, 0.25)
_EARLY_MARGINS = 0.0005 * 1.2 ** np.arange(26)
_FLYABLE_TURN_RAD = math.radians(35.0)  # of the control, in one guidance interval
_EARLY_HEAT_SHARE = 0.85


class Tolerances(NamedTuple):
    speed_m_s: float
    altitude_m: float
    heat_share: float


def room_about(own: Extremal, plan: CorridorPlan) -> Floats:
    """How far the entry can move before it leaves the corridor, one value at a time: rows for down and up."""
    entry = own.path[0, :3]

    def room(step: Floats) -> float:
        inside, outside = 0.0, _FURTHEST
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            inside, outside = (
                (middle, outside) if _inside(own, entry + middle * step, plan) else (inside, middle)
            )
        return float(inside * step.sum())

    return np.array(
        [[room(step) for step in np.diag(np.array(side) - entry)] for side in (plan.low, plan.high)]
    )


def _inside(centre: Extremal, entry: Floats, plan: CorridorPlan) -> Extremal | None:
    stop_if_asked()
    try:
        there = centre.continued(moved(centre.constants, [*entry, 0, 0]))
    except ContinuationError:
        return None
    return there if edge_slope_per_rad(there) <= plan.edge_slope_per_rad else None


def fitting_plan(
    centre: Extremal, plan: CorridorPlan, entries: Floats, allowed: Tolerances, interval_s: float
) -> CorridorPlan:
    """With the softest ends and the widest margin at which the training arcs leave the fit enough room.

    Both lower the gains. An end's miss is its compliance times its costate, which at Mars can vary a thousand
    times more than on a return from the Moon.
    """
    optima = [there for entry in entries if (there := _inside(centre, entry, plan))] or [centre]
    return _flyable(centre, _softest(centre, plan, optima, allowed), optima, allowed, interval_s)


def _softest(
    centre: Extremal, plan: CorridorPlan, optima: list[Extremal], allowed: Tolerances
) -> CorridorPlan:
    ends = np.array([optimum.path[-1, [3, 5]] for optimum in optima]) - centre.path[-1, [3, 5]]
    per_squared_miss = compliance_of(1.0, centre.heat_j_m2[-1]) * np.quantile(np.abs(ends), _MOST, axis=0)
    softest = np.sqrt(_MISS_SHARE * np.array(allowed[:2]) / np.maximum(per_squared_miss, 1e-300))
    softest = np.minimum(softest, np.multiply(allowed[:2], 0.5))
    tried = []
    for stiffening, margin in itertools.product(_STIFFENINGS, _MARGINS.tolist()):
        speed_m_s, altitude_m = (stiffening * softest).tolist()
        own = replace(plan, end_miss=(speed_m_s, altitude_m), margin=margin, levelling_per_rad=0.0)
        excess, miss = _arc_errors(centre, own, optima, allowed)
        strain = max(excess / (_HEAT_SHARE * allowed.heat_share), miss / (2 * _MISS_SHARE))
        if strain <= 1:
            return own
        tried.append((strain, own))
    return min(reversed(tried), key=lambda pair: pair[0])[1]


def _flyable(
    centre: Extremal, plan: CorridorPlan, optima: list[Extremal], allowed: Tolerances, interval_s: float
) -> CorridorPlan:
    """With the least early margin that turns a jump at the pull-out into a swing that guidance can follow.

    After such a jump all the lift is down, so a flight that makes it a moment late skips out.
    """

    def turn_rad(tried: CorridorPlan) -> float:
        arc = origin_from(centre, tried).training
        return interval_s * float(np.abs(np.diff(arc.control_rad) / np.diff(arc.time_s)).max())

    best = plan
    with suppress(ComputationError):
        first_rad = latest_rad = turn_rad(plan)
        for early_margin in _EARLY_MARGINS.tolist():
            if latest_rad <= _FLYABLE_TURN_RAD:
                break
            wider = replace(plan, early_margin=early_margin)
            if (latest_rad := turn_rad(wider)) < first_rad / 2:  # else the turn is a late one
                if _arc_errors(centre, wider, optima, allowed)[0] > _EARLY_HEAT_SHARE * allowed.heat_share:
                    break
                best = wider
    return best


def _arc_errors(
    centre: Extremal, plan: CorridorPlan, optima: list[Extremal], allowed: Tolerances
) -> tuple[float, float]:
    """For most entries: the heat over the optimum that aims where the arc ends, and the tolerance used."""
    try:
        training = origin_from(centre, plan).training
    except ComputationError:
        return np.inf, np.inf
    errors = np.full((len(optima), 2), np.inf)
    for row, exact in zip(errors, optima, strict=True):
        stop_if_asked()
        try:
            arc = training.continued(moved(training.constants, [*exact.path[0, :3], 0, 0]))
        except ContinuationError:
            continue
        miss = (arc.path[-1] - exact.path[-1])[[0, 2]]
        excess = (arc.heat_j_m2[-1] + exact.path[-1, [3, 5]] @ miss) / exact.heat_j_m2[-1] - 1
        row[:] = excess, np.max(np.abs(miss) / allowed[:2])
    excess, miss = np.quantile(errors, _MOST, axis=0, method="lower")
    return float(excess), float(miss)
