"""The two usual laws, built about one optimum: linear feedback and a numerical predictor-corrector."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fits.planar.corridor_law import training_arcs
from fits.stations import progress_for
from guidance.arrays import Columns, Floats
from guidance.model.air import Air
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.model.planar.equations import Aerodynamics
from guidance.model.planar.problem import EntryProblem, Limits
from guidance.onboard.planar.alternatives.linear import linear_plugin
from guidance.onboard.planar.alternatives.predictor_corrector import (
    ROWS,
    ROWS_PER_STEP,
    Corrector,
    Model,
    predictor_corrector_plugin,
)
from guidance.onboard.surface import ProgressVariable, progress_at
from guidance.optimal.corridor.cases import CorridorPlan
from guidance.optimal.corridor.mapping import map_corridor
from guidance.runtime.errors import ComputationError
from guidance.runtime.workers import worker_pool
from sim.campaign.tuning import Rival

_LEAST_MISS = 1.0  # m/s and m; a plan may have exact ends


@dataclass(frozen=True, eq=False)
class References:
    """The optimum from the problem's entry, with the end conditions and load penalty of a corridor's arcs."""

    problem: EntryProblem
    plan: CorridorPlan
    _arcs: dict[float, Columns] = field(default_factory=dict)

    def arc(self, softening: float = 1.0) -> Columns:
        """With the plan's end misses multiplied by the power of 2 nearest to `softening`."""
        softening = 2.0 ** round(math.log2(softening))
        if softening not in self._arcs:
            entry, (speed, altitude) = self.problem.entry, self.plan.end_miss
            plan = CorridorPlan(entry, entry, 1, end_miss=(softening * speed, softening * altitude))
            plan = replace(plan, levelling_per_rad=self.plan.levelling_per_rad, load_g=self.plan.load_g)
            with worker_pool(1) as pool:
                paths = map_corridor(replace(self.problem, limits=Limits()), plan, pool).paths
            self._arcs[softening] = {name: column.astype(float) for name, column in paths.items()}
        return self._arcs[softening]

    @property
    def largest_control_rad(self) -> float:
        return self.problem.limits.control_rad or math.inf


class LinearKnobs(NamedTuple):
    """The defaults here and in `CorrectorKnobs` came from long searches on the built-in scenarios."""

    softening: float = 2.0  # of the end conditions; see `References.arc`
    speed_weight: float = 1.6  # of the progress, as in fits.stations; with both 0 it is the range
    log_speed_weight: float = 0.84
    early_gain: float = 1.0  # factors on every gain at entry, halfway and at the target
    middle_gain: float = 1.15
    late_gain: float = 1.0
    drag_gain: float = 1.0  # factors on the gains of the two estimated scales
    lift_to_drag_gain: float = 1.15
    most_below_deg: float = 30.0  # saturation about the reference's control
    most_above_deg: float = 60.0
    margin_below_deg: float = 5.0  # and about its extremes over the whole path
    margin_above_deg: float = 60.0


def linear_feedback(references: References, knobs: LinearKnobs) -> Rival:
    arc = references.arc(knobs.softening)
    progress, along = _progress(arc, knobs.speed_weight, knobs.log_speed_weight)
    range_per_speed = (progress.per_m_s + progress.per_log_speed / arc["speed_m_s"]) / progress.per_m
    gains = np.radians(
        [
            arc["control_deg_per_speed_m_s"] + arc["control_deg_per_range_m"] * range_per_speed,
            np.degrees(arc["control_deg_per_angle_deg"]),
            arc["control_deg_per_altitude_m"],
            arc["control_deg_per_log_drag_scale"] * knobs.drag_gain,
            arc["control_deg_per_log_lift_to_drag_scale"] * knobs.lift_to_drag_gain,
        ]
    ) * np.interp(along, [0, 0.5, 1], [knobs.early_gain, knobs.middle_gain, knobs.late_gain])
    control = arc["control_deg"]
    lowest = np.maximum(control - knobs.most_below_deg, control.min() - knobs.margin_below_deg)
    highest = np.minimum(control + knobs.most_above_deg, control.max() + knobs.margin_above_deg)
    limit = references.largest_control_rad
    bounds = np.clip(np.radians([lowest, highest]), -limit, limit)
    table = _stored(
        [
            along,
            np.radians(control),
            arc["speed_m_s"],
            np.radians(arc["flight_path_angle_deg"]),
            arc["altitude_m"],
            *gains,
            *bounds,
        ]
    )
    return Rival(linear_plugin(progress, table.astype(float)), table.nbytes)


class CorrectorKnobs(NamedTuple):
    """Those without a comment are explained in `Corrector`."""

    speed_weight: float = 3.1  # of the progress
    log_speed_weight: float = 0.6
    softness: float = 3.9
    largest_step_deg: float = 5.0
    largest_offset_deg: float = 140.0
    relaxation: float = 0.14
    drag_trust: float = 1.0
    lift_to_drag_trust: float = 1.0
    tube: float = 2.0  # less 1
    cost_power: float = 0.18  # 1 weighs offsets by the heat they cost; 0 weighs all alike
    mesh_weight: float = 2.8  # draws the steps towards the optimum's mesh, which closes up at the target


def predictor_corrector(references: References, knobs: CorrectorKnobs) -> Rival:
    from scipy.interpolate import CubicSpline

    arc, problem = references.arc(), references.problem
    progress, along = _progress(arc, knobs.speed_weight, knobs.log_speed_weight)
    measure = along + knobs.mesh_weight * np.linspace(0, 1, len(along))
    nodes = np.interp(np.linspace(0, measure[-1], ROWS)[::ROWS_PER_STEP], measure, along)
    stations = np.interp(np.arange(ROWS) / ROWS_PER_STEP, np.arange(len(nodes)), nodes)
    names = ("control_deg", "speed_m_s", "altitude_m", "range_m", "control_cost_j_m3_per_rad2")
    control_deg, speed, altitude, range_m, cost = (CubicSpline(along, arc[name])(stations) for name in names)
    cost = (np.abs(cost) * np.gradient(range_m)) ** knobs.cost_power
    table = _stored([stations, np.radians(control_deg), speed, altitude, cost / cost.mean()])
    speed_miss, altitude_miss = np.maximum(references.plan.end_miss, _LEAST_MISS)
    last_m = np.diff(arc["range_m"])[-1]
    corrector = Corrector(
        speed_miss,
        altitude_miss,
        np.diff(arc["speed_m_s"])[-1] / last_m,
        np.diff(arc["altitude_m"])[-1] / last_m,
        knobs.softness,
        math.radians(knobs.largest_step_deg),
        math.radians(knobs.largest_offset_deg),
        references.largest_control_rad,
        knobs.relaxation,
        knobs.drag_trust,
        knobs.lift_to_drag_trust,
        1.0 + knobs.tube,
    )
    load_limit = (problem.limits.load_g or math.inf) * STANDARD_GRAVITY_M_S2
    model = Model(
        problem.planet, Aerodynamics.of(problem.vehicle), progress, load_limit, Air.of(problem.atmosphere)
    )
    return Rival(predictor_corrector_plugin(model, corrector, table.astype(float)), table.nbytes)


def _progress(arc: Columns, speed_weight: float, log_speed_weight: float) -> tuple[ProgressVariable, Floats]:
    """From 0 at entry to 1 at the target; with both weights 0 it is the range."""
    progress = progress_for(training_arcs(arc), 2, speed_weight, log_speed_weight)
    along = progress_at(progress, arc["range_m"], arc["speed_m_s"])
    if not (np.diff(along.astype(np.float32)) > 0).all():
        raise ComputationError("the progress does not rise along the optimum")
    return progress, along


def _stored(columns: list[Floats]) -> np.ndarray:
    """In single precision, like a fitted law's coefficients, so that sizes compare."""
    return np.column_stack(columns).astype(np.float32)
