"""Legendre-Gauss-Lobatto points, and meshes made of segments of them."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import sparse, special

from guidance.arrays import Floats


@functools.cache
def lobatto_points(degree: int) -> Floats:
    """The ends and the zeros of the Legendre polynomial's derivative (Lee, section 4), moved to [0, 1]."""
    inner = special.roots_jacobi(degree - 1, 1, 1)[0]
    return np.concatenate([[0.0], (inner + 1) / 2, [1.0]])


@functools.cache
def _legendre_coefficients(degree: int) -> Floats:
    return np.linalg.inv(legendre.legvander(2 * lobatto_points(degree) - 1, degree)).astype(float)


def interpolation(degree: int, points: Floats) -> Floats:
    """The matrix from values at the Lobatto points to their polynomial at `points` in [0, 1]."""
    return legendre.legvander(2 * points - 1, degree) @ _legendre_coefficients(degree)


def linear_interpolation(degree: int, points: Floats) -> Floats:
    """Like `interpolation`, with straight lines between the values."""
    return np.column_stack([np.interp(points, lobatto_points(degree), hat) for hat in np.eye(degree + 1)])


def integration(degree: int, points: Floats) -> Floats:
    """The matrix from values at the Lobatto points to their polynomial's integral from 0 to `points`."""
    integrals = legendre.legint(_legendre_coefficients(degree), lbnd=-1, scl=0.5)
    return legendre.legvander(2 * points - 1, degree + 1) @ integrals


@dataclass(frozen=True, eq=False)
class Mesh:
    """Segments of [0, 1] with `degree` + 1 nodes each; neighbours share their end node."""

    breaks: Floats
    degree: int

    @property
    def widths(self) -> Floats:
        return np.diff(self.breaks)

    @property
    def members(self) -> NDArray[np.intp]:
        """Node numbers, one row per segment."""
        return self.degree * np.arange(len(self.widths))[:, None] + np.arange(self.degree + 1)

    @property
    def nodes(self) -> Floats:
        return np.append(self.spread(lobatto_points(self.degree)[:-1]), 1.0)

    @property
    def weights(self) -> Floats:
        """Of the quadrature over [0, 1]."""
        local = self.widths[:, None] * integration(self.degree, np.ones(1))
        return np.asarray(np.bincount(self.members.ravel(), local.ravel()), dtype=float)

    def spread(self, points: Floats) -> Floats:
        """The same points of every segment, segment by segment."""
        return (self.breaks[:-1, None] + self.widths[:, None] * points).ravel()

    def locate(self, fractions: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The segment of each fraction of [0, 1], and the place within it."""
        segment = np.clip(np.searchsorted(self.breaks, fractions, "right") - 1, 0, len(self.widths) - 1)
        return segment, (fractions - self.breaks[segment]) / self.widths[segment]

    def collocation(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Matrices with `difference @ x = integral @ dx/dt`, one row for each node but the first."""
        degree = self.degree
        difference = np.hstack([-np.ones((degree, 1)), np.eye(degree)])
        integral = integration(degree, lobatto_points(degree)[1:])
        return (
            sparse.kron(sparse.eye_array(len(self.widths)), difference, "csr") @ self._gather(),
            sparse.kron(sparse.diags_array(self.widths), integral, "csr") @ self._gather(),
        )

    def ripple(self) -> sparse.csr_array:
        """The matrix from node values to each segment's highest Legendre coefficient, times root width."""
        highest = _legendre_coefficients(self.degree)[-1:]
        return sparse.kron(sparse.diags_array(np.sqrt(self.widths)), highest, "csr") @ self._gather()

    def _gather(self) -> sparse.csr_array:
        return sparse.eye_array(len(self.nodes), format="csr")[self.members.ravel()]

    def split(self, pieces: NDArray[np.intp]) -> "Mesh":
        """Each segment cut into its number of equal pieces."""
        starts = [
            start + width * np.arange(count) / count
            for start, width, count in zip(self.breaks, self.widths, pieces, strict=False)
        ]
        return Mesh(np.append(np.concatenate(starts), 1.0), self.degree)
