"""Mapping the corridor: optima over a box of entry states and aerodynamic scales."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.errors import ComputationError, InputError
from guidance.model.problem import EntryProblem, EntryState, Limits
from guidance.optimal.arcs import Kicks, chain
from guidance.optimal.constants import AIM, COMPLIANCE, START, with_aerodynamics_scaled
from guidance.optimal.extremal import ContinuationError, Extremal
from guidance.optimal.load_penalty import under_load_limit
from guidance.optimal.solver import is_resolved, solve_optimum, with_settled_gradients
from guidance.progress import Progress, silent
from guidance.workers import WorkerPool

SOLVED = "solved"
_END_MISS_PRICE = 1e-5  # share of the heat that `CorridorPlan.end_miss` costs
_EDGE_SCATTER = 0.12  # of the box's width
_BATCH = 16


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


class CorridorMap(NamedTuple):
    cases: Columns  # a row for each entry, solved or not
    paths: Columns  # a row for each kept node of each arc


class _Origin(NamedTuple):
    """What every case starts from."""

    centre: Extremal
    softened: Floats  # the centre's constants with the end conditions of the training arcs
    plan: CorridorPlan


class _Outcome(NamedTuple):
    status: str
    reason: str = ""
    heat_j_m2: float = math.nan
    slope_per_rad: float = math.nan
    arcs: tuple[Columns, ...] = ()


def map_corridor(
    problem: EntryProblem, plan: CorridorPlan, pool: WorkerPool, progress: Progress = silent
) -> CorridorMap:
    """Sobol points over the box, then more around those nearest an edge, where a law has least room."""
    origin, points = _box_origin(problem, plan), _box_points(plan)
    spread = plan.cases - int(plan.edge_share * plan.cases)
    outcomes = _solve_points(origin, points, range(spread), pool, progress)
    weights = np.array([outcome.slope_per_rad**2 if outcome.arcs else 0.0 for outcome in outcomes])
    if weights.any():
        points[spread:, :3] = _scattered(plan, points[:spread, :3], weights, plan.cases - spread)
    outcomes += _solve_points(origin, points, range(spread, plan.cases), pool, progress)
    return _training_tables(points, outcomes)


def map_around(
    problem: EntryProblem, plan: CorridorPlan, entries: Floats, pool: WorkerPool, progress: Progress = silent
) -> CorridorMap:
    """Like `map_corridor`, but with every case drawn near one of these entries."""
    points = _box_points(plan)
    points[:, :3] = _scattered(plan, entries, np.ones(len(entries)), plan.cases)
    outcomes = _solve_points(_box_origin(problem, plan), points, range(plan.cases), pool, progress)
    return _training_tables(points, outcomes)


def survey(
    problem: EntryProblem, plan: CorridorPlan, pool: WorkerPool, progress: Progress = silent
) -> Columns:
    """Cases to judge a law on: entries spread over the box, each with the nominal vehicle's least heat."""
    plain = CorridorPlan(
        plan.low,
        plan.high,
        plan.cases,
        plan.seed,
        edge_slope_per_rad=plan.edge_slope_per_rad,
        load_g=plan.load_g,
    )
    points = _box_points(plain)
    outcomes = _solve_points(_box_origin(problem, plain), points, range(plan.cases), pool, progress)
    return _tables(points, outcomes).cases


def joined(first: CorridorMap, second: CorridorMap) -> CorridorMap:
    """One map, the second's cases and arcs numbered on from the first's."""
    offsets = {"case": len(first.cases["case"]), "arc": int(first.paths["arc"][-1]) + 1}
    cases, paths = (
        {
            name: np.concatenate(
                [ours[name], theirs[name] + offsets[name] if name in offsets else theirs[name]]
            )
            for name in ours
        }
        for ours, theirs in zip(first, second, strict=True)
    )
    return CorridorMap(cases, paths)


def _box_points(plan: CorridorPlan) -> Floats:
    """Rows of speed, angle, altitude and the two logarithmic scales."""
    from scipy.stats import qmc, triang

    low, high = np.array(plan.low), np.array(plan.high)
    unit = qmc.Sobol(5, seed=plan.seed).random_base2(math.ceil(math.log2(plan.cases)))[: plan.cases]
    scales = (2 * triang.ppf(unit[:, 3:], 0.5) - 1) * [plan.log_drag_span, plan.log_lift_to_drag_span]
    return np.column_stack([low + unit[:, :3] * (high - low), scales])


def _scattered(plan: CorridorPlan, entries: Floats, weights: Floats, count: int) -> Floats:
    low, high = np.array(plan.low), np.array(plan.high)
    random = np.random.default_rng([plan.seed, plan.cases])
    parents = entries[random.choice(len(entries), count, p=weights / weights.sum())]
    scattered = parents + _EDGE_SCATTER * (high - low) * random.standard_normal(parents.shape)
    return high - np.abs(high - (low + np.abs(scattered - low)))  # reflected into the box


def _training_tables(points: Floats, outcomes: list[_Outcome]) -> CorridorMap:
    cases, paths = _tables(points, outcomes)
    return CorridorMap(cases, {name: _shortened(name, column) for name, column in paths.items()})


def _shortened(name: str, column: np.ndarray) -> np.ndarray:
    """Training data without the digits that no fit can use, which would triple its size on disk."""
    if name in ("case", "arc", "range_m"):
        return column
    is_state = name in ("speed_m_s", "flight_path_angle_deg", "altitude_m")
    bits = 21 if is_state else 15 if name == "control_deg" else 11
    fraction, exponent = np.frexp(column)
    return np.ldexp(np.round(np.ldexp(fraction, bits)), exponent - bits).astype(np.float32)


def map_entries(
    problem: EntryProblem,
    entries: Floats,
    load_g: float | None,
    pool: WorkerPool,
    progress: Progress = silent,
) -> CorridorMap:
    """The optima from these entries (rows of speed, angle in rad, altitude), with exact ends and no kicks."""
    origin = _origin(
        problem, problem.entry, CorridorPlan(problem.entry, problem.entry, len(entries), load_g=load_g)
    )
    points = np.column_stack([entries, np.zeros((len(entries), 2))])
    return _tables(points, _solve_points(origin, points, range(len(points)), pool, progress))


def _box_origin(problem: EntryProblem, plan: CorridorPlan) -> _Origin:
    return _origin(problem, EntryState(*(np.array(plan.low) + plan.high) / 2), plan)


def _origin(problem: EntryProblem, entry: EntryState, plan: CorridorPlan) -> _Origin:
    if problem.limits._replace(load_g=None) != Limits():
        raise InputError("a corridor can hold limits.load only; clear limits.control and limits.heat_rate")
    optimum = solve_optimum(replace(problem, limits=Limits()))
    with suppress(ComputationError):  # the scenario's own entry will do if the box's centre has no optimum
        optimum = solve_optimum(replace(optimum.problem, entry=entry), optimum)
    centre = optimum.extremal if plan.load_g is None else under_load_limit(optimum, plan.load_g)
    centre = with_settled_gradients(centre, most_halvings=1)  # every case pays for each halving
    return _Origin(centre, _softened(centre, plan), plan)


def _softened(centre: Extremal, plan: CorridorPlan) -> Floats:
    """A stiff penalty in place of the exact end conditions, whose gains are infinite at the target.

    The aim point is shifted so that the centre's own arc still ends exactly on target. A flatter arrival
    is worth a little heat, because the descent turns the navigator's range error into an altitude miss.
    """
    constants, heat_j_m2 = centre.constants.copy(), centre.heat_j_m2[-1]
    constants[AIM + 1] = -plan.levelling_per_rad * heat_j_m2
    end = centre.continued(constants.copy()).path[-1]
    for state, miss in zip((0, 2), plan.end_miss, strict=True):
        constants[COMPLIANCE + state] = miss**2 / (2 * _END_MISS_PRICE * heat_j_m2)
        constants[AIM + state] -= constants[COMPLIANCE + state] * end[3 + state]
    return constants


def _solve_points(
    origin: _Origin, points: Floats, cases: range, pool: WorkerPool, progress: Progress
) -> list[_Outcome]:
    batches = (
        [(case, points[case]) for case in cases[at : at + _BATCH]] for at in range(0, len(cases), _BATCH)
    )
    outcomes: list[_Outcome] = []
    for batch in pool.map(_solve_batch, origin, batches):
        outcomes += batch
        progress("mapping the corridor", cases.start + len(outcomes), len(points))
    return outcomes


def _solve_batch(origin: _Origin, batch: list[tuple[int, Floats]]) -> list[_Outcome]:
    return [_solve_case(origin, case, point) for case, point in batch]


def _solve_case(origin: _Origin, case: int, point: Floats) -> _Outcome:
    """Every case continues from the centre, so none depends on which were solved before it."""
    plan = origin.plan

    def here(constants: Floats) -> Floats:
        moved = with_aerodynamics_scaled(constants, *point[3:])
        moved[START : START + 3] = point[:3]
        return moved

    try:
        exact = origin.centre.continued(here(origin.centre.constants))
        first = exact.continued(here(origin.softened)) if any(plan.end_miss) else exact
    except ContinuationError as error:
        return _Outcome("no_optimum", f"from the centre, {error}")
    if not is_resolved(first):
        return _Outcome("no_optimum", "the control turns faster than the mesh resolves")
    heat_j_m2 = float(exact.heat_j_m2[-1])
    slope = abs(exact.path[0, 4]) / heat_j_m2
    if slope > plan.edge_slope_per_rad:
        reason = f"the cost changes by {math.radians(slope):.0%} per degree of entry angle"
        return _Outcome("beyond_edge", reason, heat_j_m2, slope)
    arcs = chain(first, origin.softened, point[3:], plan.kicks, np.random.default_rng([plan.seed, 0, case]))
    return _Outcome(SOLVED, "", heat_j_m2, slope, tuple(arcs))


def _tables(points: Floats, outcomes: list[_Outcome]) -> CorridorMap:
    arcs = [(case, arc) for case, outcome in enumerate(outcomes) for arc in outcome.arcs]
    if not arcs:
        raise ComputationError(f"no optimum found for any of the {len(points)} entries: {outcomes[0].reason}")
    lengths = [len(arc["range_m"]) for _, arc in arcs]
    cases = {
        "case": np.arange(len(points)),
        "status": np.array([outcome.status for outcome in outcomes]),
        "entry_speed_m_s": points[:, 0],
        "entry_flight_path_angle_deg": np.degrees(points[:, 1]),
        "entry_altitude_m": points[:, 2],
        "log_drag_scale": points[:, 3],
        "log_lift_to_drag_scale": points[:, 4],
        "optimal_heat_j_m2": np.array([outcome.heat_j_m2 for outcome in outcomes]),
        "reason": np.array([outcome.reason for outcome in outcomes]),
    }
    paths = {
        "case": np.repeat([case for case, _ in arcs], lengths).astype(np.int32),
        "arc": np.repeat(np.arange(len(arcs), dtype=np.int32), lengths),
        **{name: np.concatenate([arc[name] for _, arc in arcs]) for name in arcs[0][1]},
    }
    return CorridorMap(cases, paths)
