"""The second variation of any problem with a fixed start, through its linear Hamiltonian system.

For a symmetric solution W = dp/dx of the Riccati equation (D.10) that is finite over the whole path,

    second variation = integral of H_uu (du - feedback dx)^2  -  dx' W dx at the end.

So with H_uu > 0 two things suffice: W exists (the field test), and it is negative on the states that
are free at the end (the second-variation test, 2.67). The lower W starts, the longer it lasts and the
lower it stays. The field here starts very low, next to the fan of extremals from the initial point,
which makes the tests necessary too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.linalg import expm
from scipy.optimize import brentq

from guidance.arrays import Floats

START_STIFFNESS = 1e7  # W starts at minus this; a conjugate point is found early by about its inverse
_LARGEST_TURN_RAD = 0.5  # of the field's phase in a step; it must stay under pi to be followed
_GAUSS_OFFSET = math.sqrt(3) / 6
_RICCATI_TOLERANCE = 1e-9
_ESCAPE = 1e3 * START_STIFFNESS


@dataclass(frozen=True, eq=False)
class AccessorySystem:
    """d(dx, dp)/dt = jacobian (dx, dp), as in (D.1). Scale it so that x, p and t are of order 1."""

    nodes: Floats
    jacobian: Floats  # 2n x 2n at each node
    free_at_end: Sequence[int] = ()

    @property
    def states(self) -> int:
        return self.jacobian.shape[1] // 2

    @cached_property
    def jacobian_at(self) -> CubicSpline:
        return CubicSpline(self.nodes, self.jacobian)


class Field(NamedTuple):
    slopes: Floats  # W at each node
    conjugate_points: list[float]  # a multiple one is repeated
    end_curvature: float  # least eigenvalue of -W on the free end states; infinite if there are none


def fan_field(system: AccessorySystem) -> Field:
    """Carry the conjugate system (U, V) of Scharmack and Ward (2.61) along the path, and find where U is
    singular.

    The columns are made orthonormal after each step, which leaves W = V / U as it is. The sign of det U
    would miss a double zero, or two in one step, so zeros are counted: see `_zeros_between`.
    """
    places, at_nodes, balance = _steps(system)
    size, transitions = system.states, _transitions(system, places[:-1], places[1:])
    planes = np.empty((len(places), 2 * size, size))
    planes[0] = np.vstack([np.eye(size), -START_STIFFNESS * np.eye(size)]) / math.hypot(1, START_STIFFNESS)
    for step, transition in enumerate(transitions):
        planes[step + 1] = _orthonormal(transition @ planes[step])
    counts = _zeros_between(planes[:-1], planes[1:], balance)
    points = [
        _locate(system, planes[step], places[step : step + 2], balance[step], earlier)
        for step in np.flatnonzero(counts)
        for earlier in range(counts[step])
    ]
    slopes, free = _slopes(planes[at_nodes]), list(system.free_at_end)
    curvature = np.linalg.eigvalsh(-slopes[-1][np.ix_(free, free)]).min(initial=math.inf)
    return Field(slopes, points, float(curvature))


def riccati_slopes(system: AccessorySystem, places: Floats, first: Floats) -> Floats:
    """W at `places`, from `first` at the first of them, by (D.10). It stops short where W escapes."""
    size = system.states

    def rate(place: float, flat: Floats) -> Floats:
        jacobian, slope = system.jacobian_at(place), flat.reshape(size, size)
        rates = jacobian[:, :size] + jacobian[:, size:] @ slope
        return (rates[size:] - slope @ rates[:size]).ravel()

    def escape(place: float, flat: Floats) -> float:
        return float(_ESCAPE + np.abs(first).max() - np.abs(flat).max())

    escape.terminal = True  # type: ignore[attr-defined]
    solved = solve_ivp(
        rate,
        (places[0], places[-1]),
        first.ravel(),
        "LSODA",
        t_eval=places,
        events=escape,
        rtol=_RICCATI_TOLERANCE,
        atol=_RICCATI_TOLERANCE,
    )
    return solved.y.T.reshape(-1, size, size)


def disagreement(slopes: Floats, others: Floats) -> Floats:
    """The difference at each place, relative to the larger of 1 and the size of `slopes`."""
    difference, size = (np.linalg.norm(part, axis=(1, 2)) for part in (slopes - others, slopes))
    return difference / np.maximum(size, 1.0)


def _steps(system: AccessorySystem) -> tuple[Floats, np.ndarray, Floats]:
    """Places close enough to follow the phase, the nodes' indices among them, and each step's balance.

    The phase turns no faster than n |jacobian|. Multiplying V by a balance moves no zero of det U, and
    slows the phase where the control is cheap, as it is near the target.
    """
    size, lengths = system.states, np.diff(system.nodes)
    blocks = system.jacobian.reshape(-1, 2, size, 2, size).swapaxes(2, 3)
    norms = np.linalg.norm(blocks, 2, axis=(3, 4))
    (drift, steering), (pull, _) = np.maximum(norms[:-1], norms[1:]).transpose(1, 2, 0)
    balance = np.maximum(np.sqrt(steering / (pull + 1.0)), 1.0)
    turns = size * (drift + np.maximum(steering / balance, pull * balance)) * lengths
    counts = 1 + (turns / _LARGEST_TURN_RAD).astype(int)
    at_nodes = np.concatenate([[0], np.cumsum(counts)])
    places = np.interp(np.arange(at_nodes[-1] + 1), at_nodes, system.nodes)
    return places, at_nodes, np.repeat(balance, counts)


def _transitions(system: AccessorySystem, starts: Floats, ends: Floats) -> Floats:
    """Fourth-order Magnus steps. They are symplectic, so W stays symmetric."""
    lengths = ends - starts
    early, late = (
        lengths[:, None, None] * system.jacobian_at(starts + (0.5 + side) * lengths)
        for side in (-_GAUSS_OFFSET, _GAUSS_OFFSET)
    )
    return expm((early + late) / 2 + _GAUSS_OFFSET / 2 * (late @ early - early @ late))


def _orthonormal(plane: Floats) -> Floats:
    """The same plane with the same orientation."""
    return np.linalg.solve(np.linalg.cholesky(plane.T @ plane), plane.T).T


def _slopes(planes: Floats) -> Floats:
    upper, lower = np.split(planes.mT, 2, axis=2)
    transposed = np.linalg.solve(upper, lower)
    return (transposed + transposed.mT) / 2


def _zeros_between(before: Floats, after: Floats, balance: Floats | float) -> np.ndarray:
    """How many zeros of det U each short step passes: its Maslov index.

    The phase of det(U + iV) is continuous, and up to multiples of pi it is the sum of the arc tangents of
    W's eigenvalues. That sum drops by pi whenever an eigenvalue escapes to infinity and comes back below.
    """
    upper, lower = np.split(np.array([before, after]), 2, axis=-2)
    joined = upper + 1j * np.reshape(balance, (-1, 1, 1)) * lower
    doubled = np.angle(np.linalg.eigvals(np.linalg.solve(joined.conj(), joined))).sum(axis=-1)
    first, second = np.linalg.det(joined)
    return np.rint((np.angle(second / first) - (doubled[1] - doubled[0]) / 2) / math.pi).astype(int)


def _locate(system: AccessorySystem, plane: Floats, step: Floats, balance: float, earlier: int) -> float:
    """The place in a step where one more than `earlier` zeros have been passed."""

    def beyond(place: float) -> float:
        moved = _transitions(system, step[:1], np.array([place])) @ plane
        return float(_zeros_between(plane[None], moved, balance)[0] - earlier - 0.5)

    return float(brentq(beyond, *step))
