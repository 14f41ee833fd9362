"""Solving a corridor's cases, each by continuation from one centre."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from guidance.arrays import Columns, Floats
from guidance.model.planar.problem import EntryProblem, EntryState, Limits
from guidance.optimal.corridor.arcs import Kicks, chain
from guidance.optimal.corridor.rounding import LEAST_MARGIN, smooth_optimum, under_load_limit, with_margin
from guidance.optimal.shooting.constants import (
    AERODYNAMICS,
    AIM,
    COMPLIANCE,
    MARGIN,
    START,
    with_aerodynamics_scaled,
)
from guidance.optimal.shooting.extremal import ContinuationError, Extremal
from guidance.optimal.shooting.solver import Optimum, is_resolved, refined, with_settled_gradients
from guidance.runtime.errors import ComputationError, InputError
from guidance.runtime.progress import Progress
from guidance.runtime.stopping import stop_if_asked
from guidance.runtime.workers import WorkerPool

SOLVED = "solved"
_END_MISS_PRICE = 1e-5  # share of the heat that `CorridorPlan.end_miss` costs
_BATCH = 16
_STEEPEST_ARC = 3.0  # times the slope at which the corridor ends
_MARGIN_WHILE_TIGHTENING = 0.02


@dataclass(frozen=True)
class CorridorPlan:
    low: EntryState
    high: EntryState
    cases: int
    seed: int = 0
    log_drag_span: float = 0.0  # the scales are drawn from triangles with these half-widths
    log_lift_to_drag_span: float = 0.0
    edge_share: float = 0.25
    edge_slope_per_rad: float = math.inf  # the corridor ends where d ln(heat) / d(entry angle) passes this
    end_miss: tuple[float, float] = (0.0, 0.0)  # speed and altitude; see `_softened`
    kicks: Kicks = field(default_factory=Kicks)
    levelling_per_rad: float = 0.0  # share of the heat paid for a flatter arrival
    load_g: float | None = None  # where the load penalty sets in
    margin: float = 0.0  # see `with_margin`
    early_margin: float = 0.0

    @property
    def has_margin(self) -> bool:
        return bool(self.margin or self.early_margin)


class Origin(NamedTuple):
    """What every case starts from."""

    centre: Extremal
    training: Extremal  # the centre with the margin and the end conditions of the training arcs
    plan: CorridorPlan
    flights: Sequence[Columns] = ()  # a history for each case, if its arcs are to follow one


class Outcome(NamedTuple):
    status: str
    reason: str = ""
    heat_j_m2: float = math.nan
    slope_per_rad: float = math.nan
    arcs: tuple[Columns, ...] = ()
    heat_per_miss: tuple[float, float] = (0.0, 0.0)  # d(least heat) / d(target), in speed and altitude


def origin_at(problem: EntryProblem, entry: EntryState, plan: CorridorPlan) -> Origin:
    if problem.limits._replace(load_g=None) != Limits():
        raise InputError("a corridor can hold limits.load only; clear limits.control and limits.heat_rate")
    own = smooth_optimum(replace(problem, limits=Limits()))
    with suppress(ComputationError):  # the scenario's own entry will do if the box's centre is no good
        central = origin_from(
            _held(
                Optimum(own.problem, own.extremal.continued(moved(own.extremal.constants, [*entry, 0, 0]))),
                plan,
            ),
            plan,
        )
        if edge_slope_per_rad(central.centre) <= plan.edge_slope_per_rad:
            return central
    return origin_from(_held(own, plan), plan)


def _held(free: Optimum, plan: CorridorPlan) -> Extremal:
    extremal = free.extremal if is_resolved(free.extremal) else refined(free.extremal)
    centre = extremal if plan.load_g is None else _limited(Optimum(free.problem, extremal), plan.load_g)
    return with_settled_gradients(centre, most_halvings=1)  # every case pays for each halving


def _limited(free: Optimum, load_g: float) -> Extremal:
    """A control that had to be rounded is rounded further while the limit tightens, or it would jump."""
    if not free.extremal.constants[MARGIN]:
        return under_load_limit(free, load_g)
    rounded = Optimum(free.problem, with_margin(free.extremal, _MARGIN_WHILE_TIGHTENING))
    return with_margin(under_load_limit(rounded, load_g), LEAST_MARGIN)


def origin_from(centre: Extremal, plan: CorridorPlan) -> Origin:
    training = with_margin(centre, plan.margin, plan.early_margin) if plan.has_margin else centre
    return Origin(centre, training.continued(_softened(training, plan)), plan)


def moved(constants: Floats, point: ArrayLike) -> Floats:
    """To a point of the box: an entry, and the two logarithmic scales."""
    *entry, log_drag, log_lift_to_drag = np.asarray(point, float)
    there = with_aerodynamics_scaled(constants, log_drag, log_lift_to_drag)
    there[START : START + 3] = entry
    return there


def edge_slope_per_rad(extremal: Extremal) -> float:
    """d ln(cost) / d(entry angle), in size."""
    return float(abs(extremal.path[0, 4]) / extremal.heat_j_m2[-1])


def compliance_of(miss: float, heat_j_m2: float) -> float:
    """The end's miss for each unit of its costate, if `miss` is the plan's."""
    return miss**2 / (2 * _END_MISS_PRICE * heat_j_m2)


def _softened(centre: Extremal, plan: CorridorPlan) -> Floats:
    """A stiff penalty in place of the exact end conditions, whose gains are infinite at the target.

    The aim point is shifted so that the centre's own arc still ends exactly on target. A flatter arrival
    is worth a little heat, because the descent turns the navigator's range error into an altitude miss.
    """
    constants, heat_j_m2 = centre.constants.copy(), centre.heat_j_m2[-1]
    constants[AIM + 1] = -plan.levelling_per_rad * heat_j_m2
    end = centre.continued(constants.copy()).path[-1]
    for state, miss in zip((0, 2), plan.end_miss, strict=True):
        constants[COMPLIANCE + state] = compliance_of(miss, heat_j_m2)
        constants[AIM + state] -= constants[COMPLIANCE + state] * end[3 + state]
    return constants


def solve_points(
    origin: Origin, points: Floats, cases: range, pool: WorkerPool, progress: Progress
) -> list[Outcome]:
    batches = (
        [(case, points[case]) for case in cases[at : at + _BATCH]] for at in range(0, len(cases), _BATCH)
    )
    outcomes: list[Outcome] = []
    for batch in pool.map(_solve_batch, origin, batches):
        outcomes += batch
        progress("mapping the corridor", cases.start + len(outcomes), len(points))
    return outcomes


def _solve_batch(origin: Origin, batch: list[tuple[int, Floats]]) -> list[Outcome]:
    return [_solve_case(origin, case, point) for case, point in batch]


def _solve_case(origin: Origin, case: int, point: Floats) -> Outcome:
    """Every case continues from the centre, so none depends on which were solved before it."""
    stop_if_asked()
    plan = origin.plan
    try:
        exact = origin.centre.continued(moved(origin.centre.constants, point))
        first = exact
        if plan.has_margin:
            first = origin.training.continued(moved(origin.training.constants, point))
        elif any(plan.end_miss):
            first = exact.continued(moved(origin.training.constants, point))
    except ContinuationError as error:
        return Outcome("no_optimum", f"from the centre, {error}")
    kicks = replace(plan.kicks, may_jump=not is_resolved(origin.training))
    if not (kicks.may_jump or is_resolved(first)):
        return Outcome("no_optimum", "the control turns faster than the mesh resolves")
    heat_j_m2 = float(exact.heat_j_m2[-1])
    slope = edge_slope_per_rad(exact)
    if slope > plan.edge_slope_per_rad:
        reason = f"the cost changes by {math.radians(slope):.0%} per degree of entry angle"
        return Outcome("beyond_edge", reason, heat_j_m2, slope)
    arcs = chain(
        first,
        origin.training.constants,
        point[3:],
        kicks,
        np.random.default_rng([plan.seed, 0, case]),
        origin.flights[case] if origin.flights else None,
    )
    if plan.kicks.count:
        arcs = _while_like_neighbours(origin, arcs)
    return Outcome(SOLVED, "", heat_j_m2, slope, tuple(arcs), (-exact.path[-1, 3], -exact.path[-1, 5]))


def _while_like_neighbours(origin: Origin, arcs: list[Columns]) -> list[Columns]:
    """Up to the first arc that is unlike them, as a single one can spoil a whole fit.

    One on a knife edge outweighs all the rest, and one that turns on through least drag ends a turn away.
    """
    centre = origin.training
    upward = -np.sign(centre.constants[AERODYNAMICS + 2])

    def keeps_its_side(control_deg: Floats) -> bool:
        return bool((upward * control_deg).max() < 120 and (upward * control_deg).min() > -200)

    heat_j_m2, may_turn_on = centre.heat_j_m2[-1], not keeps_its_side(np.degrees(centre.control_rad))
    central_per_rad = np.abs(centre.path[:, 4]).max() / heat_j_m2
    steepest_per_rad = _STEEPEST_ARC * max(origin.plan.edge_slope_per_rad, central_per_rad)

    def is_alike(arc: Columns) -> bool:
        slope_per_rad = np.degrees(np.abs(arc["costate_angle_j_m2_per_deg"]).max()) / heat_j_m2
        return bool(slope_per_rad < steepest_per_rad) and (may_turn_on or keeps_its_side(arc["control_deg"]))

    return list(itertools.takewhile(is_alike, arcs))
