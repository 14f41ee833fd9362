"""How a flight to a site is judged: its misses over the ground, and the results that a study shows."""

from dataclasses import dataclass, replace

import numpy as np

from guidance.arrays import Columns
from guidance.model.ground import GroundMap
from guidance.model.vectors import Vec
from sim.banked.records import Sample
from sim.goal import Miss
from sim.results import PARTS, Results

MISS = Miss("miss_distance_m", "Ground", "miss_distance_m")
MUCH_HEAT_PERCENT = 10.0
_OFFSETS = ("downrange_error_m", "crossrange_error_m")

_AIMED = Results(
    misses=(MISS,),
    errors=tuple(
        prefix + name for name in (MISS.name, *_OFFSETS) for prefix in ("", *(f"{part}_" for part in PARTS))
    ),
    burdens=("heat_j_m2", "peak_load_g", "peak_heat_rate_w_m2", "reversals", "roll_effort_deg"),
    flags={
        "left_atmosphere_table": "Left the atmosphere table",
        "left_heating_range": f"Took over {MUCH_HEAT_PERCENT:g} % of its heat outside a formula's range",
        "below_lowest_altitude": "Ended below the lowest altitude",
    },
    entry_axes=("entry_speed_m_s", "entry_flight_path_angle_deg"),
    end_axes=_OFFSETS,
    path_axes=tuple(
        ("time_s", name)
        for name in ("altitude_m", "bank_deg", "load_g", "heat_rate_w_m2", "mach", "speed_m_s")
    ),
    miss_note="The miss is the distance over the ground from the target to the point beneath the end. "
    "As a vector it is the sum of the guidance error (navigator minus target) and the navigation error "
    "(truth minus navigator).",
)
_UNAIMED = replace(
    _AIMED, misses=(), errors=(*_OFFSETS, *(f"navigation_{name}" for name in (MISS.name, *_OFFSETS)))
)


@dataclass(frozen=True)
class Landing:
    """Another goal is judged by a subclass, with `results` and `misses` of its own."""

    site: Vec | None = None  # with none, offsets are from where the undispersed flight ends

    @property
    def results(self) -> Results:
        return _AIMED if self.site else _UNAIMED

    def misses(self, ground: GroundMap, end: Sample) -> Columns:
        whole = np.array(ground.offsets_m(end.position))
        believed = np.array(ground.offsets_m(end.navigated_position(ground.planet)))
        columns: Columns = {}
        for prefix, offsets in {"": whole, "guidance_": believed, "navigation_": whole - believed}.items():
            names = (prefix + name for name in (MISS.name, *_OFFSETS))
            columns |= dict(zip(names, (np.hypot(*offsets), *offsets), strict=True))
        if self.site:
            return columns
        no_miss = np.full(len(end.time_s), np.nan)
        return {MISS.name: no_miss} | {name: columns[name] for name in _UNAIMED.errors}
