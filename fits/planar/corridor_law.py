"""From the planar capsule's corridor data to its training arcs, and to a finished law."""

from typing import Any

import numpy as np

from fits.arcs import TrainingArcs
from fits.assembly import fit_and_judge
from fits.feedback import Feedback
from fits.feedback_fit import FitPlan
from fits.law import Law
from fits.planar.design_model import DesignModel
from guidance.arrays import Columns
from guidance.model.planar.problem import EntryProblem
from guidance.onboard.planar.computer import LAW_INPUTS
from guidance.optimal.corridor.data import CorridorData
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool

_ENVELOPE_POINTS = 120


def training_arcs(paths: Columns) -> TrainingArcs:
    in_radians = paths | {"flight_path_angle_rad": np.radians(paths["flight_path_angle_deg"].astype(float))}
    slopes = [
        paths["control_deg_per_angle_deg"]
        if name.endswith("_rad")
        else np.radians(paths[f"control_deg_per_{name}"])
        for name in LAW_INPUTS
    ]
    return TrainingArcs(
        input_names=LAW_INPUTS,
        case=paths["case"],
        arc=paths["arc"],
        range_m=paths["range_m"],
        speed_m_s=paths["speed_m_s"],
        inputs=np.column_stack([in_radians[name] for name in LAW_INPUTS]),
        control_rad=np.radians(paths["control_deg"]),
        gradient=np.column_stack(slopes),
        control_rad_per_m=np.radians(paths["control_deg_per_range_m"]),
        cost_j_m3_per_rad2=paths["control_cost_j_m3_per_rad2"],
    )


def fit_law(
    data: CorridorData, problem: EntryProblem, plan: FitPlan, pool: WorkerPool, progress: Progress
) -> Law:
    return law_of(data, problem, *fit_and_judge(training_arcs(data.paths), plan, pool, progress))


def law_of(data: CorridorData, problem: EntryProblem, feedback: Feedback, record: dict[str, Any]) -> Law:
    sizes = {"data_sha256": data.digest, "terms": len(feedback.orders), "segments": len(feedback.cubics)}
    name, model = data.scenario["name"], DesignModel.of(problem)
    return Law(name, feedback, model, data.scenario, sizes | record, _envelope(data.paths))


def _envelope(paths: Columns) -> Columns:
    """The band that holds 99 % of the paths, by range."""
    ranges_m = np.unique(paths["range_m"])
    wanted_m = np.linspace(0, ranges_m[-1], _ENVELOPE_POINTS)
    ranges_m = np.unique(ranges_m[np.searchsorted(ranges_m, wanted_m)])
    envelope = {"range_m": ranges_m}
    for name, unit in (("altitude", "m"), ("speed", "m_s")):
        values = paths[f"{name}_{unit}"]
        bounds = np.array([np.quantile(values[paths["range_m"] == at], [0.005, 0.995]) for at in ranges_m])
        envelope[f"{name}_low_{unit}"], envelope[f"{name}_high_{unit}"] = bounds.T
    return envelope
