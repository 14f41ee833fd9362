"""Mapping the corridor: optima over a box of entry states and aerodynamic scales."""

import math
from typing import NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.model.planar.problem import EntryProblem, EntryState
from guidance.optimal.corridor.cases import CorridorPlan, Origin, Outcome, origin_at, solve_points
from guidance.runtime.errors import ComputationError
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import WorkerPool

_EDGE_SCATTER = 0.12  # of the box's width


class CorridorMap(NamedTuple):
    cases: Columns  # a row for each entry, solved or not
    paths: Columns  # a row for each kept node of each arc


def map_corridor(
    problem: EntryProblem, plan: CorridorPlan, pool: WorkerPool, progress: Progress = silent
) -> CorridorMap:
    """Sobol points over the box, then more around those nearest an edge, where a law has least room."""
    origin, points = box_origin(problem, plan), box_points(plan)
    spread = plan.cases - int(plan.edge_share * plan.cases)
    outcomes = solve_points(origin, points, range(spread), pool, progress)
    weights = np.array([outcome.slope_per_rad**2 if outcome.arcs else 0.0 for outcome in outcomes])
    if weights.any():
        points[spread:, :3] = scattered(plan, points[:spread, :3], plan.cases - spread, weights)
    outcomes += solve_points(origin, points, range(spread, plan.cases), pool, progress)
    return _training_tables(points, outcomes)


def map_along(
    problem: EntryProblem,
    plan: CorridorPlan,
    flights: list[Columns],
    pool: WorkerPool,
    progress: Progress = silent,
) -> CorridorMap:
    """Optimal arcs from the states that a law's own flights passed through, given by their histories.

    A fit's small errors can carry every flight off to one side of its data. This puts data there.
    """
    entries = [
        [one["speed_m_s"][0], math.radians(one["flight_path_angle_deg"][0]), one["altitude_m"][0], 0, 0]
        for one in flights
    ]
    origin, points = box_origin(problem, plan)._replace(flights=flights), np.array(entries)
    return _training_tables(points, solve_points(origin, points, range(len(points)), pool, progress))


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
    points = box_points(plain)
    outcomes = solve_points(box_origin(problem, plain), points, range(plan.cases), pool, progress)
    per_speed, per_altitude = np.transpose([outcome.heat_per_miss for outcome in outcomes])
    return _tables(points, outcomes).cases | {"heat_per_m_s": per_speed, "heat_per_m": per_altitude}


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


def box_points(plan: CorridorPlan) -> Floats:
    """Rows of speed, angle, altitude and the two logarithmic scales."""
    from scipy.stats import qmc, triang

    low, high = np.array(plan.low), np.array(plan.high)
    unit = qmc.Sobol(5, seed=plan.seed).random_base2(math.ceil(math.log2(plan.cases)))[: plan.cases]
    scales = (2 * triang.ppf(unit[:, 3:], 0.5) - 1) * [plan.log_drag_span, plan.log_lift_to_drag_span]
    return np.column_stack([low + unit[:, :3] * (high - low), scales])


def scattered(plan: CorridorPlan, entries: Floats, count: int, weights: Floats | None = None) -> Floats:
    """Entries of the box, each drawn near one of these."""
    low, high = np.array(plan.low), np.array(plan.high)
    random = np.random.default_rng([plan.seed, plan.cases])
    parents = entries[
        random.choice(len(entries), count, p=None if weights is None else weights / weights.sum())
    ]
    drawn = parents + _EDGE_SCATTER * (high - low) * random.standard_normal(parents.shape)
    return high - np.abs(high - (low + np.abs(drawn - low)))  # reflected into the box


def _training_tables(points: Floats, outcomes: list[Outcome]) -> CorridorMap:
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
    origin = origin_at(
        problem, problem.entry, CorridorPlan(problem.entry, problem.entry, len(entries), load_g=load_g)
    )
    points = np.column_stack([entries, np.zeros((len(entries), 2))])
    return _tables(points, solve_points(origin, points, range(len(points)), pool, progress))


def box_origin(problem: EntryProblem, plan: CorridorPlan) -> Origin:
    return origin_at(problem, EntryState(*(np.array(plan.low) + plan.high) / 2), plan)


def _tables(points: Floats, outcomes: list[Outcome]) -> CorridorMap:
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
