"""Following a family of optima through a list of values, and locating where it ends."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from guidance.runtime.errors import ComputationError
from guidance.runtime.progress import Progress
from skipline.api.solve import OptimalTrajectory, solve
from skipline.scenario.base import BaseScenario

EDGE_TOLERANCE = 1e-3  # of the whole sweep's span


class Point(NamedTuple):
    value: float
    optimum: OptimalTrajectory | None
    reason: str = ""  # why there is none


class Edge(NamedTuple):
    """The last point with an optimum, and the first without."""

    inside: Point
    outside: Point


class Family(NamedTuple):
    scenario: BaseScenario
    key: str

    def at(self, value: float, start: OptimalTrajectory | None) -> Point:
        scenario = self.scenario.with_number(self.key, value)
        try:
            return Point(value, solve(scenario, start=start))
        except ComputationError as error:
            reason = str(error)
        # Shooting can stall where the control jumps though optima lie beyond. The direct method has
        # already tried afresh.
        if start is not None and start.method == "shooting":
            afresh = self.at(value, None)
            return (
                afresh
                if afresh.optimum
                else Point(value, None, f"continuation stalls; afresh, {afresh.reason}")
            )
        return Point(value, None, reason)

    def follow(self, values: Sequence[float], progress: Progress) -> list[Point]:
        """Each point starts from the last that was solved. Then those just before a solved one try again."""
        points: list[Point] = []
        latest = None
        for value in values:
            points.append(self.at(value, latest))
            latest = points[-1].optimum or latest
            progress("solving optima", len(points), len(values))
        for index in reversed(range(len(points) - 1)):
            if points[index].optimum is None and (later := points[index + 1].optimum):
                points[index] = self.at(values[index], later)
        return points

    def edges(self, points: Sequence[Point], progress: Progress) -> list[Edge]:
        """Bisect between all neighbours of which only one is solved."""
        tolerance = EDGE_TOLERANCE * abs(points[-1].value - points[0].value)
        brackets = [
            Edge(*(pair if pair[0].optimum else pair[::-1]))
            for pair in itertools.pairwise(points)
            if bool(pair[0].optimum) != bool(pair[1].optimum)
        ]
        edges: list[Edge] = []
        for inside, outside in brackets:
            while abs(outside.value - inside.value) > tolerance:
                middle = self.at((inside.value + outside.value) / 2, inside.optimum)
                inside, outside = (middle, outside) if middle.optimum else (inside, middle)
                progress("locating edges", len(edges), len(brackets))
            edges.append(Edge(inside, outside))
            progress("locating edges", len(edges), len(brackets))
        return edges
