"""A case's own entry, vehicle and air, as the optimiser takes them."""

from dataclasses import replace

import numpy as np

from guidance.arrays import Floats
from guidance.model.banked.bearings import Bearings, bearings
from guidance.model.banked.track import Glide, airflow
from guidance.model.geodesy import Convention, StatedState, cartesian
from guidance.model.vectors import Vec
from guidance.optimal.banked.mission import Mission
from sim.banked.inputs import ENTRY_FIELDS
from sim.cases import Cases
from sim.true_air import true_atmosphere

_TYPICAL_DRAG_M_S2 = 20.0
_ALTITUDES_M = np.arange(0.0, 400e3, 1000.0)


def true_mission(mission: Mission, convention: Convention, case: Cases) -> Mission:
    """The wind is left out."""
    own = {name: float(column[0]) for name, column in case.values.items()}
    position, velocity = cartesian(mission.planet, StatedState(*map(own.get, ENTRY_FIELDS)), convention)
    slowness, stretch = mission.slowness_s_m, own["scale_height_scale"]
    return replace(
        mission,
        atmosphere=true_atmosphere(mission.atmosphere, own, case.density_noise[0]),
        slowness_s_m=slowness._replace(
            lowest=slowness.lowest * stretch, cells_per_unit=slowness.cells_per_unit / stretch
        ),
        drag_m2_kg=mission.drag_m2_kg * own["drag_scale"] / own["mass_scale"],
        lift_m2_kg=mission.lift_m2_kg * own["lift_scale"] / own["mass_scale"],
        position=position,
        velocity=velocity,
    )


def entry_bearings(mission: Mission, convention: Convention, cases: Cases) -> Bearings:
    """Of every case's true entry."""
    states = StatedState(*(cases.values[name] for name in ENTRY_FIELDS))
    pairs = zip(*map(np.transpose, cartesian(mission.planet, states, convention)), strict=True)
    radius_m = mission.track.radius_m
    rows = [bearings(mission.planet, radius_m, mission.site, Vec(*at), Vec(*going)) for at, going in pairs]
    return Bearings(*np.transpose(rows))


def corridor_starts(mission: Mission, convention: Convention, cases: Cases) -> Floats:
    """The cases as the law sees them: a heavier capsule, or thinner air, is the nominal one higher up."""
    own, track = cases.values, mission.track
    entries = entry_bearings(mission, convention, cases)
    drags = [
        airflow(track, altitude_m, mission.entry.speed_m_s, 1.0).drag_m_s2 for altitude_m in _ALTITUDES_M
    ]
    thinness = np.maximum.accumulate(-np.log(np.maximum(drags, 1e-300) / _TYPICAL_DRAG_M_S2))
    more_drag = np.log(own["density_scale"] * own["drag_scale"] / own["mass_scale"])
    typical_m = own["scale_height_scale"] * np.interp(more_drag, thinness, _ALTITUDES_M)
    altitude_m = entries.altitude_m + np.interp(0.0, thinness, _ALTITUDES_M) - typical_m
    state = Glide(altitude_m, entries.speed_m_s, entries.angle_rad)
    log_lift = np.log(np.maximum(own["lift_scale"] / own["drag_scale"], 0.05))
    return np.column_stack([*mission.at_first_node(state, entries.range_to_go_m), log_lift])
