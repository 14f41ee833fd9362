"""Minimax polynomials on a discrete set, by the Remez exchange (report III.C.3), for many columns at once."""

import numpy as np

from guidance.arrays import Floats

_MOST_EXCHANGES = 60


def minimax(places: Floats, values: Floats, degree: int) -> Floats:
    """(degree + 1, columns) power-series coefficients with the least largest error at the rising `places`."""
    powers = np.vander(places, degree + 1, increasing=True)
    if len(places) <= degree + 1:
        exact = np.linalg.solve(powers[:, : len(places)], values)
        return np.pad(exact, ((0, degree + 1 - len(places)), (0, 0)))
    columns = np.arange(values.shape[1])
    signs = (-1.0) ** np.arange(degree + 2)
    reference = np.tile(np.round(np.linspace(0, len(places) - 1, degree + 2)).astype(int), (len(columns), 1))
    rounding = 1e-13 * np.abs(values).max(axis=0)
    for _ in range(_MOST_EXCHANGES):
        # The polynomial whose error alternates with one size on the reference (3.45).
        system = np.concatenate(
            [powers[reference], np.broadcast_to(signs[:, None], (*reference.shape, 1))], axis=2
        )
        solution = np.linalg.solve(system, values[reference, columns[:, None], None])[:, :, 0].T
        coefficients, level = solution[:-1], solution[-1]
        errors = values - powers @ coefficients
        worst = np.abs(errors).argmax(axis=0)
        unsettled = np.abs(errors[worst, columns]) > np.abs(level) * (1 + 1e-9) + rounding
        if not unsettled.any():
            break
        opposes_first = errors[worst, columns] * np.where(level < 0, -1, 1) < 0
        reference[unsettled] = _exchanged(reference, worst, opposes_first)[unsettled]
    return coefficients


def _exchanged(reference: np.ndarray, worst: np.ndarray, opposes_first: np.ndarray) -> np.ndarray:
    """The references with `worst` in place of the one point whose loss keeps the signs alternating."""
    size = reference.shape[1]
    after = (reference < worst[:, None]).sum(axis=1)
    same_sign = np.where(after % 2 == opposes_first, after, after - 1)
    exchanged = reference.copy()
    exchanged[np.arange(len(worst)), same_sign % size] = worst  # beyond an end, the far end's point goes
    return np.sort(exchanged, axis=1)
