"""From a banked capsule's corridor data to its training arcs, and to a law."""

import math

import numpy as np

from fits.arcs import TrainingArcs
from fits.assembly import fit_and_judge
from fits.banked.onboard_model import Fallback, OnboardModel, Settings
from fits.banked.safeguards import Safeguards
from fits.feedback_fit import FitPlan
from fits.law import Law
from guidance.arrays import Columns, Floats
from guidance.goals.site import LAW_INPUTS, Site
from guidance.model.banked.track import Track
from guidance.onboard.banked.lateral import roll_time_s
from guidance.onboard.surface import ProgressVariable
from guidance.optimal.banked.mission import Mission
from guidance.optimal.corridor.data import CorridorData
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool

_LEAST_BANK_RAD = 1e-4
_LEAST_QUARTER_TURN_S = 5.0  # the limiter looks ahead about as far as that roll takes


def training_arcs(paths: Columns, site: Site) -> TrainingArcs:
    """The control is ln(tan(bank / 2)). The bank itself flattens at 0 and 180 deg, as no polynomial does."""
    bank_rad = np.radians(paths["bank_deg"]).clip(_LEAST_BANK_RAD, math.pi - _LEAST_BANK_RAD)
    sine = np.sin(bank_rad)
    at_entry = site.per_m_s * site.entry_speed_m_s + site.per_log_speed * math.log(site.entry_speed_m_s)
    lift, to_go_m = paths["log_lift_to_drag_scale"], paths["range_to_go_m"].astype(float)
    slopes = [
        np.radians(paths[f"bank_deg_per_{name}"])
        for name in ("log_lift_to_drag_scale", "range_to_go_m", "altitude_m")
    ]
    return TrainingArcs(
        input_names=LAW_INPUTS,
        case=paths["case"],
        arc=paths["arc"],
        range_m=site.range_m - to_go_m,
        speed_m_s=paths["speed_m_s"],
        inputs=np.column_stack(
            [lift, to_go_m, paths["altitude_m"], np.radians(paths["flight_path_angle_deg"])]
        ),
        control_rad=np.log(np.tan(0.5 * bank_rad)),
        gradient=np.column_stack([*slopes, paths["bank_deg_per_angle_deg"]]) / sine[:, None],
        control_rad_per_m=np.zeros(len(lift), np.float32),
        cost_j_m3_per_rad2=paths["bank_cost_j_m3_per_rad2"] * sine**2,
        progress=ProgressVariable(at_entry, site.per_m, site.per_m_s, site.per_log_speed),
    )


def fit_law(data: CorridorData, mission: Mission, plan: FitPlan, pool: WorkerPool, progress: Progress) -> Law:
    feedback, record = fit_and_judge(training_arcs(data.paths, mission.goal), plan, pool, progress, _bank_rad)
    quarter_turn_s = max(float(roll_time_s(mission.roll_limits, 0.5 * math.pi)), _LEAST_QUARTER_TURN_S)
    model = OnboardModel(
        mission.planet,
        mission.track,
        mission.goal,
        mission.roll_limits,
        _sideways_to_go_m(data.paths, mission.track),
        Settings(limiter_hold_s=0.8 * quarter_turn_s),
        Safeguards.of(mission, _mean_banks_rad(data.paths)),
        Fallback(limiter_hold_s=1.25 * quarter_turn_s),
    )
    sizes = {"data_sha256": data.digest, "terms": len(feedback.orders), "segments": len(feedback.cubics)}
    return Law(data.scenario["name"], feedback, model, data.scenario, sizes | record, _envelope(data.paths))


def _bank_rad(control: Floats) -> Floats:
    return np.asarray(2 * np.arctan(np.exp(control)))


def _mean_banks_rad(paths: Columns) -> Floats:
    """At every fourth node, and at the end."""
    means_rad = np.radians(np.bincount(paths["node"], paths["bank_deg"]) / np.bincount(paths["node"]))
    return np.append(means_rad[::4], means_rad[-1])


def _sideways_to_go_m(paths: Columns, track: Track) -> Floats:
    """Means over the arcs, summed from the end back to each node."""
    lever_m = track.radius_m * np.sin(np.maximum(paths["range_to_go_m"], 0) / track.radius_m)
    by_step = paths["sideways_reach_m"], lever_m * track.side_turning_rad_s * paths["step_s"]
    means = np.transpose(
        [np.bincount(paths["node"], values) / np.bincount(paths["node"]) for values in by_step]
    )
    return np.vstack([np.cumsum(means[::-1], axis=0)[::-1], np.zeros(2)])


def _envelope(paths: Columns) -> Columns:
    """The band that holds 99 % of the paths' altitudes, by the range to go."""
    by_node = [paths["node"] == node for node in np.unique(paths["node"])[::2]]
    low_m, high_m = np.transpose([np.quantile(paths["altitude_m"][rows], [0.005, 0.995]) for rows in by_node])
    to_go_m = np.array([np.median(paths["range_to_go_m"][rows]) for rows in by_node])
    return {"range_m": to_go_m[0] - to_go_m, "altitude_low_m": low_m, "altitude_high_m": high_m}
