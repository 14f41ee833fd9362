"""A scenario's envelope, cut into the cells that one surface can serve, and the entries of each cell."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from guidance.arrays import Floats
from guidance.model.banked.bearings import detour_m
from guidance.onboard.banked.entry_box import EntryBox
from guidance.optimal.banked.mission import Mission
from guidance.runtime.workers import WorkerPool
from sim.banked.truth import entry_bearings
from sim.cases import Cases
from skipline.scenario import BankedScenario
from skipline.vehicles.banked.setups import Span
from skipline.vehicles.banked.tuning import unseen_cases
from skipline.vehicles.banked.vehicle import BankedVehicle

MOST_CELLS = 12  # with these a law is under 1 MB
_ANGLE_SHARE, _RANGE_SHARE = 0.055, 0.14  # the widths of a cell, if there is room for so many
_PAD_SIGMAS = 2.5  # of the dispersions, around the whole envelope
_TRUSTED_SPREAD = (
    0.65  # of corridor.spread: so many times its cases' extent is still inside the first cell's data
)
_SIGMA_CASES, _BANDS = 256, 8
_LEAST_WIDTHS = (1e-3, 1e4, 1e4)  # of a box: in rad, and in m along and across


@dataclass(frozen=True, eq=False)
class Region:
    """A span, flown to a site at its middle from entries that are spread about the scenario's."""

    whole: BankedVehicle
    span: Span

    @cached_property
    def vehicle(self) -> BankedVehicle:
        scenario = moved_to(
            self.whole, float(np.mean(self.span.angles_deg)), float(np.mean(self.span.ranges_m))
        )
        return BankedVehicle(scenario)

    @cached_property
    def mission(self) -> Mission:
        return self.vehicle.mission()

    @cached_property
    def box(self) -> EntryBox:
        """The navigator's angle is not the scenario's, but differs from it by the same all over a cell."""
        angles_rad = np.radians(self.span.angles_deg)
        angles_rad += self.mission.entry.angle_rad - angles_rad.mean()
        aside_m = max(self.span.aside_m, _LEAST_WIDTHS[-1])
        steepest_rad, shallowest_rad = angles_rad.tolist()
        return EntryBox(steepest_rad, shallowest_rad, *self.span.ranges_m, -aside_m, aside_m)

    def cases(self, stream: int, count: int, stress: float = 1, overlap: float = 0) -> Cases:
        """The scenario's dispersions, but for the entry's angle, place and heading, which fill the span."""
        span = self.span.padded(*(overlap * np.ptp(each) for each in self.span[:2]))
        random = np.random.default_rng([stream, count])
        angles_deg, ranges_m = (random.uniform(*each, count) for each in span[:2])
        aside_m, radius_m = random.uniform(-span.aside_m, span.aside_m, count), self.mission.track.radius_m
        nearer_m = self.mission.range_m - ranges_m
        (latitude_deg, longitude_deg, heading_deg), at_entry = (
            self._on_track(nearer_m),
            self._on_track(np.zeros(1)),
        )
        turn_deg = np.degrees(
            np.arcsin(np.clip(np.sin(aside_m / radius_m) / np.sin(ranges_m / radius_m), -1, 1))
        )
        entry, cases = self.vehicle.entry, unseen_cases(self.whole, stream, count, stress)
        spread = {
            "entry_flight_path_angle_deg": angles_deg,
            "entry_latitude_deg": entry.latitude_deg + latitude_deg - at_entry[0],
            "entry_longitude_deg": longitude_deg,
            "entry_azimuth_deg": entry.azimuth_deg + heading_deg - at_entry[2] - turn_deg,
        }
        cases = replace(cases, values=cases.values | spread)
        return cases[np.flatnonzero(self.vehicle.flying(None).inputs.possible(cases))]

    def flyable(self, cases: Cases, pool: WorkerPool) -> Cases:
        return cases[np.flatnonzero(self.vehicle.prober().reachable(cases, pool).can_fly())]

    def _on_track(self, along_m: Floats) -> tuple[Floats, Floats, Floats]:
        """The latitude, longitude and heading of the entry's great circle, in degrees."""
        (latitude, longitude), (next_latitude, next_longitude) = (
            self.mission.place(along_m + on_m, 0.0) for on_m in (0.0, 100.0)
        )
        eastward = ((next_longitude - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
        return latitude, longitude, np.degrees(np.arctan2(eastward, next_latitude - latitude))


def moved_to(
    vehicle: BankedVehicle, angle_deg: float, range_m: float, right_m: float = 0.0
) -> BankedScenario:
    """Its scenario with this entry angle, and the site at this range and so far to the right."""
    scenario, mission = vehicle.scenario, vehicle.mission()
    place = mission.place(range_m - detour_m(mission.track.radius_m, range_m, right_m), right_m)
    site = dict(zip(("latitude_deg", "longitude_deg"), map(float, place), strict=True))
    target = scenario.target.model_copy(update=site | {"latitude_kind": "geodetic"})
    entry = scenario.entry.model_copy(update={"flight_path_angle_deg": float(angle_deg)})
    return scenario.model_copy(update={"entry": entry, "target": target})


def regions_of(vehicle: BankedVehicle) -> list[Region]:
    """They cover the envelope and the dispersions about its edge. Each is beside the one before."""
    entries = entry_bearings(vehicle.mission(), vehicle.convention, unseen_cases(vehicle, 5, _SIGMA_CASES))
    asked = vehicle.envelope()
    angle_deg, range_m = -float(np.mean(asked.angles_deg)), asked.ranges_m[0]
    span = asked.padded(
        np.clip(
            _PAD_SIGMAS * math.degrees(entries.angle_rad.std()),
            0.002 * angle_deg,
            0.5 * _ANGLE_SHARE * angle_deg,
        ),
        np.clip(_PAD_SIGMAS * entries.range_to_go_m.std(), 0.005 * range_m, 0.5 * _RANGE_SHARE * range_m),
        min(_PAD_SIGMAS * float(entries.site_to_right_m.std()), 0.02 * range_m),
    )
    widths = (
        np.ptp(span.angles_deg) / (_ANGLE_SHARE * angle_deg),
        np.ptp(np.log(span.ranges_m)) / _RANGE_SHARE,
    )
    rows, columns = map(math.ceil, widths)
    while rows * columns > MOST_CELLS:
        has_finer_rows = columns == 1 or (rows > 1 and widths[0] / (rows - 1) < widths[1] / (columns - 1))
        rows, columns = (rows - 1, columns) if has_finer_rows else (rows, columns - 1)
    angles_deg = list(pairwise(np.linspace(*span.angles_deg, rows + 1).tolist()))
    ranges_m = list(pairwise(np.geomspace(*span.ranges_m, columns + 1).tolist()))
    return [
        Region(vehicle, Span(angles, ranges, span.aside_m))
        for row, angles in enumerate(angles_deg)
        for ranges in (ranges_m[::-1] if row % 2 else ranges_m)
    ]


def asked_regions(vehicle: BankedVehicle) -> list[Region]:
    """The envelope itself, in bands of range that are equally wide."""
    span = vehicle.envelope()
    bands = pairwise(np.linspace(*span.ranges_m, _BANDS + 1).tolist())
    return [Region(vehicle, span._replace(ranges_m=band)) for band in bands]


def box_around(vehicle: BankedVehicle, cases: Cases) -> EntryBox:
    """That of the cell which is designed for the scenario's own dispersions."""
    entries = entry_bearings(vehicle.mission(), vehicle.convention, cases)
    sides, widening = [], _TRUSTED_SPREAD * vehicle.scenario.corridor.spread
    for values, least in zip(
        (entries.angle_rad, entries.range_to_go_m, entries.site_to_right_m), _LEAST_WIDTHS, strict=True
    ):
        half = 0.5 * max(widening * float(np.ptp(values)), least)
        middle = 0.5 * float(values.min() + values.max())
        sides += [middle - half, middle + half]
    return EntryBox(*sides)
