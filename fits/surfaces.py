"""Least-squares surfaces at a station: which terms they get, and how many."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.ndimage import uniform_filter1d

from fits.chebyshev import Orders, basis, framed, matrix_of
from fits.stations import Samples
from guidance.arrays import Floats
from guidance.onboard.surface import divisor

DAMPING = 1e-7  # times the total weight and a term's squared order: tames terms that the data barely see
_TERMS_AT_A_TIME = 8
_STEADY_STATIONS = 15  # the number of terms does not change for a shorter stretch than this


class Candidates(NamedTuple):
    """Surfaces with the first 8, 16, 24, ... terms."""

    coefficients: list[Floats]
    heat_lost_j_m2: Floats  # by a flight, to the fit's error, while it passes this station


def normal_equations(
    samples: Samples, frame: Floats, orders: Orders, gradient_weight: float, damping: float = DAMPING
) -> Floats:
    """[A f]'[A f] for rows that match the control and its gradient in the frame (Scharmack and Ward 3.33,
    3.40).

    An error counts for more where it costs more heat, and for less on a cliff that no polynomial follows.
    The weights add up to the mean cost, so the squared residual is roughly the heat lost.
    """
    slopes = gradient_weight * samples.gradient @ np.linalg.inv(matrix_of(frame, orders.shape[1]))
    weights = np.sqrt(samples.cost) / (1 + np.abs(slopes).max(axis=1) ** 2)
    weights *= samples.cost.mean() / weights.sum()
    rows = basis(orders, framed(frame, samples.inputs), with_slopes=gradient_weight > 0)
    rows[1:] *= gradient_weight
    normal = np.diag(np.append(damping * weights.sum() * orders.sum(axis=1) ** 2.0, 0.0))
    for block, wanted in zip(rows, [samples.control_rad, *slopes.T], strict=False):
        weighted = np.vstack([block, wanted]) * np.sqrt(weights)
        normal += weighted @ weighted.T
    return normal


def rank_terms(orders: Orders, normals: Floats, floors_j_m2: Floats, count: int) -> Orders:
    """The `count` most useful terms, best first, by forward selection over several stations at once.

    A term scores the share of each station's residual that it removes. A station whose residual is below
    its floor hardly votes. This is a Cholesky factorisation that chooses its pivots.
    """
    terms = [tuple(term) for term in orders.tolist()]
    parents = np.array([terms.index(divisor(term)) for term in terms])
    squares = np.einsum("sii->si", normals).copy()
    overlaps = normals[:, -1].copy()
    factor = np.zeros((len(normals), count, normals.shape[1]))
    chosen = np.zeros(len(terms), dtype=bool)
    ranked = []
    for rank in range(count):
        gains = overlaps[:, :-1] ** 2 / np.where(chosen, 1.0, squares[:, :-1])
        scores = (floors_j_m2 / (squares[:, -1] + floors_j_m2)) @ gains
        best = int(np.where(chosen[parents] & ~chosen, scores, -1.0).argmax())  # the constant, at first
        column = normals[:, best] - np.einsum("sk,ski->si", factor[:, :rank, best], factor[:, :rank])
        factor[:, rank] = column / np.sqrt(column[:, [best]])
        squares -= factor[:, rank] ** 2
        overlaps -= factor[:, rank] * factor[:, rank, -1:]
        chosen[best] = True
        ranked.append(best)
    return orders[ranked]


def fit_surfaces(
    samples: Samples, frame: Floats, orders: Orders, gradient_weight: float, damping: float = DAMPING
) -> Candidates:
    normal = normal_equations(samples, frame, orders, gradient_weight, damping)
    upper = cholesky(normal[:-1, :-1])
    halfway = solve_triangular(upper, normal[-1, :-1], trans="T")
    counts = [*range(_TERMS_AT_A_TIME, len(orders), _TERMS_AT_A_TIME), len(orders)]
    padded = solve_triangular(upper, halfway[:, None] * (np.arange(len(orders))[:, None] < counts)).T
    errors = padded @ basis(orders, framed(frame, samples.inputs))[0] - samples.control_rad
    coefficients = [row[:count] for row, count in zip(padded, counts, strict=True)]
    return Candidates(coefficients, np.mean(samples.cost * errors**2, axis=1))


def choose_sizes(stations: list[Candidates], prices_j_m2: Floats) -> np.ndarray:
    """For each station, an index into its candidates: terms are added while they save more than their price.

    Most of a flight needs few: the skip because the air is too thin to matter, the descent because the
    paths have converged.
    """
    counts = [len(coefficients) for coefficients in stations[0].coefficients]
    costs = np.array([station.heat_lost_j_m2 for station in stations]) + np.outer(prices_j_m2, counts)
    chosen = uniform_filter1d(costs, _STEADY_STATIONS, axis=0, mode="nearest").argmin(axis=1)
    starts = np.linspace(0, len(chosen), max(1, len(chosen) // _STEADY_STATIONS), endpoint=False).astype(int)
    return np.repeat(np.maximum.reduceat(chosen, starts), np.diff(starts, append=len(chosen)))
