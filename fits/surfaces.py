"""Least-squares surfaces at one station, of every degree, and the choice among them."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import grey_closing, uniform_filter1d

from fits.chebyshev import Terms, basis, framed, matrix_of
from fits.stations import Samples
from guidance.arrays import Floats

_RIDGE = 1e-7  # times the total weight and a term's squared order: tames terms that the data barely see
_STEADY_STATIONS = 15  # the degree is not lowered for a shorter stretch than this


class Candidates(NamedTuple):
    """By degree, from 1."""

    coefficients: list[Floats]
    heat_lost_j_m2: Floats  # by a flight, to the fit's error, while it passes this station
    duration_s: float  # of that passage


def fit_surfaces(samples: Samples, frame: Floats, terms: Terms, gradient_weight: float) -> Candidates:
    """Match the control and, at `gradient_weight` in the frame's units, its gradient (report 3.33, 3.40).

    An error counts for more where it costs more heat, and for less on a cliff that no polynomial follows.
    """
    slopes = gradient_weight * samples.gradient @ np.linalg.inv(matrix_of(frame))
    weights = np.sqrt(samples.cost / np.median(samples.cost)) / (1 + np.abs(slopes).max(axis=1) ** 2)
    rows = basis(terms.orders, framed(frame, samples.inputs), with_slopes=gradient_weight > 0)
    values = rows[0].copy()
    rows[0] *= np.sqrt(weights)
    rows[1:] *= gradient_weight * np.sqrt(weights)
    normal = np.diag(_RIDGE * weights.sum() * terms.orders.sum(axis=1) ** 2.0)
    right = np.zeros(len(normal))
    for block, wanted in zip(rows, [samples.control_rad, *slopes.T], strict=False):
        normal += block @ block.T
        right += block @ (np.sqrt(weights) * wanted)
    coefficients = [np.linalg.solve(normal[:count, :count], right[:count]) for count in terms.counts]
    errors = np.array([fitted @ values[: len(fitted)] - samples.control_rad for fitted in coefficients])
    return Candidates(
        coefficients, np.mean(samples.cost * errors**2, axis=1), float(samples.duration_s.mean())
    )


def choose_degrees(stations: list[Candidates], terms: Terms, term_price_j_m2: float) -> np.ndarray:
    """For each station, an index into its candidates: terms are added while they save more than their price.

    The price is that of evaluating one term for a whole flight. Most of a flight needs few terms: the
    skip because the air is too thin to matter, the descent because the paths have converged.
    """
    shares = np.array([station.duration_s for station in stations])
    costs = np.array([station.heat_lost_j_m2 for station in stations])
    costs += term_price_j_m2 * np.outer(shares / shares.sum(), terms.counts)
    chosen = uniform_filter1d(costs, _STEADY_STATIONS, axis=0, mode="nearest").argmin(axis=1)
    return grey_closing(chosen, _STEADY_STATIONS, mode="nearest")
