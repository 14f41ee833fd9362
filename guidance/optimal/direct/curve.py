"""The path between the nodes, and how well it obeys the problem there."""

from dataclasses import dataclass, replace

import numpy as np

from guidance.arrays import Floats
from guidance.optimal.direct.equations import Equations, evaluate
from guidance.optimal.direct.mesh import (
    Mesh,
    integration,
    interpolation,
    linear_interpolation,
    lobatto_points,
)
from guidance.optimal.direct.scaling import Scales

_CHECKS_PER_NODE = 5


@dataclass(frozen=True, eq=False)
class Curve:
    """States are the integrals of their rates' polynomials. Controls are polynomials held within their
    bounds, or straight lines in the segments marked `is_linear`, where a polynomial would ring at a jump.
    """

    mesh: Mesh
    points: Floats
    flow: Floats
    is_linear: np.ndarray
    states: slice
    controls: slice
    bounds: tuple[Floats, Floats]

    def at(self, fractions: Floats) -> Floats:
        """The points at these fractions of the duration."""
        segment, place = self.mesh.locate(fractions)
        members, degree = self.mesh.members[segment], self.mesh.degree
        points = self.points[members[:, 0]]
        points[:, self.states] += self._growth(fractions)[:, :-1]
        basis = np.where(
            self.is_linear[segment, None], linear_interpolation(degree, place), interpolation(degree, place)
        )
        controls = np.einsum("pn,pnc->pc", basis, self.points[:, self.controls][members])
        points[:, self.controls] = np.clip(controls, *(side[self.controls] for side in self.bounds))
        return points

    def _growth(self, fractions: Floats) -> Floats:
        """Of the states and the running cost, since the start of the segment."""
        segment, place = self.mesh.locate(fractions)
        basis = integration(self.mesh.degree, place) * (self.points[0, -1] * self.mesh.widths[segment, None])
        return np.einsum("pn,pns->ps", basis, self.flow[self.mesh.members[segment]])

    def faults(self, equations: Equations, scales: Scales) -> tuple[Floats, Floats]:
        """Per segment and relative to the scales: the largest integration error and constraint violation.

        The error is the gap to the equations integrated along the curve with a much finer quadrature.
        """
        mesh, duration = self.mesh, self.points[0, -1]
        degree = _CHECKS_PER_NODE * mesh.degree
        fine, shape = lobatto_points(degree), (len(mesh.widths), degree + 1, -1)
        fractions = mesh.spread(fine)
        points, times = self.at(fractions), duration * fractions
        flow = evaluate(equations.flow, points, times).reshape(shape)
        residual = flow - interpolation(mesh.degree, fine) @ self.flow[mesh.members]
        drift = duration * mesh.widths[:, None, None] * (integration(degree, fine) @ residual)
        errors = np.abs(drift) / np.append(scales.variable[self.states], scales.cost)
        excess = evaluate(equations.path.excess, points, times) / scales.path
        outside = np.maximum(equations.lower - points, points - equations.upper) / scales.variable
        violations = np.hstack([np.where(equations.path.is_equality, np.abs(excess), excess), outside])
        return _worst(errors), _worst(violations.reshape(shape))


def _worst(values: Floats) -> Floats:
    return np.where(np.isnan(values), np.inf, values).max(axis=(1, 2), initial=0.0)


def best_curve(
    equations: Equations, mesh: Mesh, scales: Scales, points: Floats, tolerances: tuple[float, float]
) -> tuple[Curve, Floats]:
    """The curve with the better kind of control in each segment, and its two `faults` as rows."""
    flow = evaluate(equations.flow, points, mesh.nodes * points[0, -1])
    nowhere = np.zeros(len(mesh.widths), dtype=bool)
    bounds = equations.lower, equations.upper
    curve = Curve(mesh, points, flow, nowhere, equations.states, equations.controls, bounds)
    smooth = np.array(curve.faults(equations, scales))
    linear = np.array(replace(curve, is_linear=~nowhere).faults(equations, scales))
    allowed = np.array(tolerances)[:, None]
    is_linear = (linear / allowed).max(axis=0) < np.where(
        (smooth > allowed).any(axis=0), (smooth / allowed).max(axis=0), 0
    )
    return replace(curve, is_linear=is_linear), np.where(is_linear, linear, smooth)
