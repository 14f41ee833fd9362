"""A four-state optimum as a path over the planet, with the one reversal that brings it to the site."""

import math

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.goals.site import range_to_go_m
from guidance.model.banked.bearings import detour_m
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.optimal.banked.mission import Mission
from guidance.optimal.banked.reach import drifts_m, offset_to_make_m
from guidance.optimal.banked.solver import Arc
from guidance.optimal.banked.stage import STEPS
from guidance.optimal.banked.sweeps import ALTITUDE, ANGLE, HEAT, HEAT_RATE, LOAD, REACH, SPEED, TIME


def history_of(mission: Mission, arc: Arc, first_side: float = 1.0) -> Columns:
    """A row for each node; a bank holds until the next. The track is to first order in the turn."""
    states, marks, radius_m = arc.path.states, arc.path.marks[:STEPS], mission.track.radius_m
    to_go_m = range_to_go_m(mission.goal, np.arange(STEPS + 1) / STEPS, states[:, SPEED])
    sides = _sides(marks[:, REACH], first_side * offset_to_make_m(mission, arc)) * first_side
    turned_at_m = (to_go_m[:-1] + to_go_m[1:]) / 2
    levers = np.sin(np.maximum(turned_at_m - to_go_m[:, None], 0.0) / radius_m)
    right_m = levers / np.maximum(levers[-1], 1e-12) @ (sides * marks[:, REACH] + drifts_m(arc)[:STEPS])
    flown_m = mission.range_m - to_go_m
    along_m = flown_m * (1 - detour_m(radius_m, mission.range_m, right_m[-1]) / mission.range_m)
    latitude_deg, longitude_deg = mission.place(along_m, right_m)
    bank_deg = np.copysign(np.degrees(np.arctan2(1, arc.path.cotangent[:STEPS])), sides)
    return {
        "time_s": np.append(0.0, marks[:, TIME].cumsum()),
        "latitude_deg": latitude_deg,
        "longitude_deg": longitude_deg,
        "altitude_m": states[:, ALTITUDE],
        "speed_m_s": states[:, SPEED],
        "flight_path_angle_deg": np.degrees(states[:, ANGLE]),
        "azimuth_deg": _azimuths_deg(np.radians(latitude_deg), np.radians(longitude_deg)),
        "bank_deg": np.append(bank_deg, bank_deg[-1]),
        "load_g": np.append(0.0, marks[:, LOAD]) / STANDARD_GRAVITY_M_S2,
        "heat_rate_w_m2": np.append(0.0, marks[:, HEAT_RATE]),
        "heat_j_m2": np.append(0.0, marks[:, HEAT].cumsum()),
        "range_m": flown_m,
    }


def _sides(reaches_m: Floats, offset_m: float) -> Floats:
    """1 and then -1, so that the reaches add up to the offset; between them in the step of the reversal."""
    before_m = (reaches_m.sum() + offset_m) / 2 - (reaches_m.cumsum() - reaches_m)
    return np.asarray(2 * np.clip(before_m / np.maximum(reaches_m, 1e-9), 0, 1) - 1)


def _azimuths_deg(latitude: Floats, longitude: Floats) -> Floats:
    east = np.gradient(np.unwrap(longitude)) * np.cos(latitude)
    return np.asarray(np.degrees(np.arctan2(east, np.gradient(latitude)) % math.tau))
