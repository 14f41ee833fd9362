"""Products of Chebyshev polynomials in several inputs, and gradient-enhanced least squares in them."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats
from guidance.compiled.jit import kernel
from guidance.onboard.surface import FRAME_VALUES, INPUTS

Orders = NDArray[np.int64]
"""A row for each term: its order in each input."""

_RIDGE = 1e-9  # times the total weight and a term's squared order: tames terms that the data barely see


def term_orders(degree: int, costs: Sequence[float]) -> Orders:
    """The terms whose orders, each times its input's cost, add up to `degree` at most; lowest first."""
    orders = np.array(list(itertools.product(range(degree + 1), repeat=len(costs))))
    orders = orders[orders @ np.minimum(costs, degree + 1) <= degree]
    return orders[np.argsort(orders.sum(axis=1), kind="stable")]


@kernel("the Chebyshev basis")
def _fill_rows(orders: Orders, points: Floats, rows: Floats) -> None:
    """rows[0] gets the terms' values and, if there is room, rows[1 + i] their slopes by input i."""
    inputs, degree = orders.shape[1], max(orders.max(), 1)
    values, slopes = np.ones((inputs, degree + 1, len(points))), np.zeros((inputs, degree + 1, len(points)))
    for i in range(inputs):
        for point in range(len(points)):
            x = points[point, i]
            values[i, 1, point], slopes[i, 1, point] = x, 1.0
            for k in range(2, degree + 1):
                values[i, k, point] = 2 * x * values[i, k - 1, point] - values[i, k - 2, point]
                slopes[i, k, point] = (
                    2 * (values[i, k - 1, point] + x * slopes[i, k - 1, point]) - slopes[i, k - 2, point]
                )
    for kind in range(len(rows)):
        for term in range(len(orders)):
            row = rows[kind, term]
            row[:] = 1.0
            for i in range(inputs):
                if orders[term, i] or i == kind - 1:
                    factor = slopes[i, orders[term, i]] if i == kind - 1 else values[i, orders[term, i]]
                    for point in range(len(row)):
                        row[point] *= factor[point]


def basis(orders: Orders, points: Floats, with_slopes: bool = False) -> Floats:
    """(1 or 1 + inputs, terms, points): the values, then the slopes by each input."""
    rows = np.empty((1 + with_slopes * orders.shape[1], len(orders), len(points)))
    _fill_rows(np.ascontiguousarray(orders), np.ascontiguousarray(points), rows)
    return rows


def matrix_of(frame: Floats) -> Floats:
    """A frame is a centre, then the lower triangle of a matrix row by row. There may be one for each point."""
    matrix = np.zeros((*frame.shape[:-1], INPUTS, INPUTS))
    matrix[..., *np.tril_indices(INPUTS)] = frame[..., INPUTS:FRAME_VALUES]
    return matrix


def framed(frame: Floats, inputs: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", matrix_of(frame), inputs - frame[..., :INPUTS])


def control_from(columns: Floats, orders: Orders, inputs: Floats, input_limit: float = 1.0) -> Floats:
    """`columns` are a frame and then the coefficients, for all the points or for each."""
    terms = basis(orders, np.clip(framed(columns, inputs), -input_limit, input_limit))[0]
    return np.einsum("...t,t...->...", columns[..., FRAME_VALUES:], terms)


def fit_surface(
    orders: Orders, points: Floats, values: Floats, slopes: Floats, weights: Floats, slope_weight: float
) -> Floats:
    """Coefficients that match the values and, at `slope_weight` times the weight, the slopes (report 3.33)."""
    rows = basis(orders, points, with_slopes=slope_weight > 0)
    rows *= np.sqrt(weights)
    normal, right = np.diag(_RIDGE * weights.sum() * orders.sum(axis=1) ** 2.0), np.zeros(len(orders))
    for kind, (block, wanted) in enumerate(zip(rows, [values, *slopes.T], strict=False)):
        if not orders[:, kind - 1].any() and kind:
            continue
        share = slope_weight**2 if kind else 1.0
        normal += share * (block @ block.T)
        right += share * (block @ (np.sqrt(weights) * wanted))
    return np.linalg.solve(normal, right)
