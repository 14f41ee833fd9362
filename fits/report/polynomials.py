"""One station's polynomial, fitted to values and gradients. Equations: Scharmack and Ward (1966)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from fits.chebyshev import Orders, orders_up_to
from guidance.arrays import Floats

STATES = 3  # V = v^2, flight-path angle and altitude


class Polynomial(NamedTuple):
    """Powers of x = (deviation - middle) / half_width, which spans -1 to 1 over the data (Scharmack and
    Ward 3.30), (3.31)."""

    middle: Floats
    half_width: Floats
    orders: Orders
    coefficients: Floats

    def __call__(self, deviations: Floats) -> Floats:
        """At rows of deviations from the nominal state (Scharmack and Ward 3.25)."""
        return _powers(self.orders, (deviations - self.middle) / self.half_width) @ self.coefficients

    def gradient(self, deviations: Floats) -> Floats:
        slopes = _slopes(self.orders, (deviations - self.middle) / self.half_width)
        return (slopes @ self.coefficients).T / self.half_width


def fit_polynomial(
    deviations: Floats, values: Floats, gradients: Floats, degree: int, lagrange: bool = False
) -> Polynomial:
    """Four equations for each trajectory (Scharmack and Ward 3.33), with unit weights.

    Least squares (3.40) uses them all. A Lagrange fit meets as many as it has coefficients, exactly.
    """
    middle = (deviations.max(axis=0) + deviations.min(axis=0)) / 2
    half_width = np.ptp(deviations, axis=0) / 2
    half_width[half_width == 0] = 1.0
    orders, points = orders_up_to(degree, [True] * STATES), (deviations - middle) / half_width
    matrix = np.vstack([_powers(orders, points), *_slopes(orders, points)])
    wanted = np.concatenate([values, *(gradients * half_width).T])
    rows = least_singular_rows(matrix) if lagrange else slice(None)
    return Polynomial(middle, half_width, orders, np.linalg.lstsq(matrix[rows], wanted[rows])[0])


def least_singular_rows(matrix: Floats) -> np.ndarray:
    """Appendix F: from the first row on, take the one most nearly at right angles to those taken.

    On rows of unit length that is QR with pivoting.
    """
    unit = matrix / np.linalg.norm(matrix, axis=1, keepdims=True)
    unit[0] *= 2  # all are equally long, so rounding would otherwise choose the first
    return qr(unit.T, mode="r", pivoting=True)[1][: matrix.shape[1]]


def _powers(orders: Orders, points: Floats) -> Floats:
    table = points[:, :, None] ** np.arange(orders.max() + 1)
    return table[:, np.arange(STATES), orders].prod(axis=2)


def _slopes(orders: Orders, points: Floats) -> Floats:
    """(states, points, terms), as in Scharmack and Ward (3.32)."""
    lowered = np.maximum(orders - np.eye(STATES, dtype=int)[:, None], 0)
    return np.array([orders[:, state] * _powers(lowered[state], points) for state in range(STATES)])
