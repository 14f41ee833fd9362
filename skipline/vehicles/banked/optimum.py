"""What `solve` and `footprint` give for a banked capsule."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from guidance.arrays import Columns
from guidance.model.banked.bearings import degrees_of, detour_m
from guidance.model.geodesy import position_of
from guidance.model.ground import arc_m
from guidance.model.vectors import added, length
from guidance.optimal.banked.history import history_of
from guidance.optimal.banked.mission import FURTHEST_RAD
from guidance.optimal.banked.reach import footprint_slices, to_the_site
from guidance.optimal.direct.solution import accuracy
from guidance.problem_result import ProblemResult
from guidance.runtime.errors import SkiplineError
from guidance.runtime.progress import Progress
from skipline.vehicles.banked.vehicle import BankedVehicle

_NOTABLE_VIOLATION = 0.01
_SLICES = 25


def solve_banked(vehicle: BankedVehicle, method: str, explain: bool) -> ProblemResult:
    scenario, mission = vehicle.scenario, vehicle.mission()
    arc = to_the_site(mission, explain=explain)
    history, more = history_of(mission, arc), {}
    if method == "direct":
        from guidance.optimal.banked.spatial import spatial_optimum

        solution, history = spatial_optimum(mission, arc)
        if solution.constraint_violation > _NOTABLE_VIOLATION:
            logging.getLogger("skipline").warning(
                "the mesh could not be refined, and between its nodes the path passes a limit by %.0f %%",
                100 * solution.constraint_violation,
            )
        gap_percent = 100 * (float(history["heat_j_m2"][-1]) / arc.heat_j_m2 - 1)
        more = {"four_state_heat_j_m2": arc.heat_j_m2, "gap_percent": gap_percent, **accuracy(solution)}
    end = {name: float(column[-1]) for name, column in history.items()}
    reached, site = (
        position_of(mission.planet, latitude_deg, longitude_deg, 0.0, "geodetic")
        for latitude_deg, longitude_deg in (
            (end["latitude_deg"], end["longitude_deg"]),
            degrees_of(mission.site),
        )
    )
    summary = {
        "objective": "heat",
        "status": "arrived",
        **{f"entry_{name}": value for name, value in scenario.entry.numbers().items()},
        "heat_j_m2": end["heat_j_m2"],
        "optimal_heat_j_m2": end["heat_j_m2"],
        "flight_time_s": end["time_s"],
        "peak_load_g": float(np.max(history["load_g"])),
        "peak_heat_rate_w_m2": float(np.max(history["heat_rate_w_m2"])),
        "miss_distance_m": float(arc_m(mission.planet, length(added(reached, site, -1.0)))),
        **{f"final_{name}": end[name] for name in scenario.entry.numbers()},
        "below_lowest_altitude": arc.problem.prices.lowest_end_m < mission.lowest_end_m,
    }
    return ProblemResult(summary | more, history, None)


def footprint_of(vehicle: BankedVehicle, progress: Progress) -> tuple[dict[str, Any], Columns]:
    """Its summary and its outline."""
    mission = vehicle.mission()
    slices, radius_m = footprint_slices(mission, _SLICES, progress), mission.track.radius_m
    ring = [(own.range_m, own.right_m) for own in slices] + [
        (own.range_m, own.left_m) for own in slices[::-1]
    ]
    ring.append(ring[0])
    right_m = np.array([offset_m for _, offset_m in ring])
    along_m = np.array([range_m - detour_m(radius_m, range_m, offset_m) for range_m, offset_m in ring])
    try:
        to_the_site(replace(mission, ground_m=mission.lowest_end_m))
        is_reachable = True
    except SkiplineError:
        is_reachable = False
    site_right_m = float(mission.entry.site_to_right_m)
    summary = {
        "scenario": vehicle.scenario.name,
        "shortest_range_m": slices[0].range_m,
        "longest_range_m": slices[-1].range_m,
        "goes_further": bool(slices[-1].range_m > 0.99 * FURTHEST_RAD * radius_m),
        "leftmost_cross_range_m": float(right_m.min()),
        "rightmost_cross_range_m": float(right_m.max()),
        "site_down_range_m": float(mission.range_m - detour_m(radius_m, mission.range_m, site_right_m)),
        "site_cross_range_m": site_right_m,
        "site_is_reachable": is_reachable,
    }
    places = dict(zip(("latitude_deg", "longitude_deg"), mission.place(along_m, right_m), strict=True))
    return (summary, {"down_range_m": along_m, "cross_range_m": right_m, **places})
