"""Where a banked capsule can enter and land, whatever its law: the edges, what binds there, and a choice."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.runtime.workers import WorkerPool
from sim.banked.flyable import Bound, Reachable
from sim.cases import Cases
from skipline.vehicles.banked.vehicle import BankedVehicle

_ANGLE = "entry_flight_path_angle_deg"
_SCANNED_DEG = -np.geomspace(89.0, 0.1, 280)
_ANGLE_SPAN, _RANGE_SPAN = 2.0, 2.5  # the map reaches no more than these factors from the scenario's own
_FINE_ANGLES, _FINE_RANGES, _TRIED_ANGLES = 300, 600, 9
_HALVINGS = 8


class Edge(NamedTuple):
    value: float
    bound: Bound  # what binds beyond it; NONE if the search ended first


class Choice(NamedTuple):
    angle_deg: float
    range_m: float
    share: float  # of the cases that can be flown there


def at_angle(cases: Cases, shift_deg: float | Floats) -> Cases:
    return replace(cases, values=cases.values | {_ANGLE: cases.values[_ANGLE] + shift_deg})


def commonest(bounds: np.ndarray) -> Bound:
    """Among the cases that cannot be flown."""
    failed = bounds[bounds != Bound.NONE]
    return Bound(int(np.bincount(failed).argmax())) if len(failed) else Bound.NONE


class Survey:
    """The cases keep their dispersions as the entry's angle and the site are moved."""

    def __init__(self, vehicle: BankedVehicle, cases: Cases, pool: WorkerPool) -> None:
        self.cases, self._pool, self._prober = cases, pool, vehicle.prober()
        self.angle_deg, self.range_m = float(vehicle.entry.flight_path_angle_deg), vehicle.mission().range_m
        self.goal = vehicle.scenario.design.pass_rate_percent / 100
        self._undispersed, self._rows = vehicle.flying(None).inputs.undispersed(), dict[float, Reachable]()

    def row(self, angle_deg: float) -> Reachable:
        if angle_deg not in self._rows:
            cases = at_angle(self.cases, angle_deg - self.angle_deg)
            self._rows[angle_deg] = self._prober.reachable(cases, self._pool)
        return self._rows[angle_deg]

    def bounds(self, angle_deg: float, range_m: float) -> np.ndarray:
        return self.row(angle_deg).bounds(range_m - self.range_m)

    def share(self, angle_deg: float, range_m: float) -> float:
        return float(np.mean(self.bounds(angle_deg, range_m) == Bound.NONE))

    def undispersed(self, angles_deg: Floats) -> Reachable:
        cases = at_angle(self._undispersed[np.zeros(len(angles_deg), np.intp)], angles_deg - self.angle_deg)
        return self._prober.reachable(cases, self._pool)

    @cached_property
    def angle_span_deg(self) -> tuple[float, float] | None:
        """A little wider than the entries from which the undispersed capsule reaches any range, if any do."""
        is_open = np.isfinite(self.undispersed(_SCANNED_DEG).high_shortest_m)
        if not is_open.any():
            return None
        (first, last), open_deg = np.flatnonzero(is_open)[[0, -1]], _SCANNED_DEG[is_open]
        nearest_deg = open_deg[np.argmin(np.abs(open_deg - self.angle_deg))]
        steepest, shallowest = _SCANNED_DEG.take([first - 2, last + 2], mode="clip")
        return max(steepest, _ANGLE_SPAN * nearest_deg), min(shallowest, nearest_deg / _ANGLE_SPAN)

    @cached_property
    def range_span_m(self) -> tuple[float, float]:
        """Likewise, and with the site in it."""
        found = self.undispersed(self.angles_deg(_FINE_ANGLES))
        shortest_m = 0.9 * (self.range_m + min(found.high_shortest_m.min(), 0.0))
        longest_m = 1.1 * (self.range_m + max(found.high_longest_m.max(), 0.0))
        shortest_m = max(shortest_m, 0.01 * self.range_m)
        cap_m = _RANGE_SPAN * (self.range_m + max(found.high_shortest_m.min(), 0.0))
        return float(shortest_m), float(min(longest_m, cap_m, self._prober.furthest_m))

    def angles_deg(self, count: int) -> Floats:
        assert self.angle_span_deg
        return np.linspace(*self.angle_span_deg, count)

    def ranges_m(self, count: int) -> Floats:
        return np.geomspace(*self.range_span_m, count)

    def undispersed_corridor(self, range_m: float) -> tuple[Edge, Edge] | None:
        """The steepest and the shallowest entry that reach this range."""

        def bounds_at(angles_deg: float | Floats) -> np.ndarray:
            return self.undispersed(np.atleast_1d(angles_deg)).bounds(range_m - self.range_m)

        angles_deg = self.angles_deg(_FINE_ANGLES)
        if not len(inside := np.flatnonzero(bounds_at(angles_deg) == Bound.NONE)):
            return None
        steeper, shallower = angles_deg.take([inside[0] - 4, inside[-1] + 4], mode="clip")
        return (
            _edge(bounds_at, 1.0, angles_deg[inside[0]], steeper),
            _edge(bounds_at, 1.0, angles_deg[inside[-1]], shallower),
        )

    def corridor(self, range_m: float) -> tuple[Edge, Edge] | None:
        """Likewise, for the goal's share of the cases."""
        if (widest := self.undispersed_corridor(range_m)) is None:
            return None
        tried_deg = np.linspace(widest[0].value, widest[1].value, _TRIED_ANGLES).tolist()
        from_the_middle = sorted(tried_deg, key=lambda angle_deg: abs(angle_deg - np.mean(tried_deg)))
        inside_deg = next((each for each in from_the_middle if self.share(each, range_m) >= self.goal), None)
        if inside_deg is None:
            return None
        steepest, shallowest = (
            _edge(lambda angle_deg: self.bounds(angle_deg, range_m), self.goal, inside_deg, edge.value)
            for edge in widest
        )
        return steepest, shallowest

    def ranges_from(self, angle_deg: float) -> tuple[Edge, Edge] | None:
        """The shortest and the longest range that the goal's share of the cases can reach."""
        ranges_m = np.geomspace(self.range_span_m[0], self._prober.furthest_m, _FINE_RANGES)
        inside = np.flatnonzero([self.share(angle_deg, range_m) >= self.goal for range_m in ranges_m])
        if not len(inside):
            return None
        shortest, longest = (
            _edge(lambda range_m: self.bounds(angle_deg, range_m), self.goal, ranges_m[index], outside_m)
            for index, outside_m in zip(
                inside[[0, -1]], ranges_m.take([inside[0] - 1, inside[-1] + 1], mode="clip"), strict=True
            )
        )
        return shortest, longest

    def choice(self, angles: int) -> Choice:
        """The middle of the site's corridor. If it has none, the nearest of a map's best points."""
        if corridor := self.corridor(self.range_m):
            angle_deg = 0.5 * (corridor[0].value + corridor[1].value)
            return Choice(angle_deg, self.range_m, self.share(angle_deg, self.range_m))
        points = (
            Choice(angle_deg, range_m, self.share(angle_deg, range_m))
            for angle_deg in self.angles_deg(angles).tolist()
            for range_m in self.ranges_m(_FINE_RANGES).tolist()
        )
        return min(points, key=lambda point: (-point.share, abs(point.range_m - self.range_m)))


def _edge(bounds_at: Callable[[float], np.ndarray], goal: float, inside: float, outside: float) -> Edge:
    """By bisection. What binds is taken from well outside, since at the very edge several bounds meet."""
    bound = commonest(bounds_at(outside))
    for _ in range(_HALVINGS):
        middle = 0.5 * (inside + outside)
        is_inside = np.mean(bounds_at(middle) == Bound.NONE) >= goal
        inside, outside = (middle, outside) if is_inside else (inside, middle)
    return Edge(float(inside), bound)
