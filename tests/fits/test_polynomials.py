import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import Chebyshev
from scipy.optimize import linprog

from fits.chebyshev import basis, control_from, orders_up_to
from fits.frame import frame_of
from fits.segments import fit_segments, minimax
from fits.stations import Samples
from fits.surfaces import fit_surfaces, normal_equations, rank_terms

ALL = [True] * 5
IDENTITY_FRAME = np.concatenate([np.zeros(5), np.eye(5)[np.tril_indices(5)]])


def test_the_best_cubic_for_the_fourth_power_is_chebyshevs():
    places = np.cos(np.linspace(np.pi, 0, 41))
    np.testing.assert_allclose(minimax(places, places[:, None] ** 4, 3)[:, 0], [-1 / 8, 0, 1, 0], atol=1e-12)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(2, 60))
def test_remez_reaches_the_error_that_linear_programming_finds(seed, count):
    places = np.linspace(-1, 1, count)
    values = np.random.default_rng(seed).normal(size=(count, 3)).cumsum(axis=0)
    powers, ones = np.vander(places, 4, increasing=True), np.ones((count, 1))
    errors = np.abs(powers @ minimax(places, values, 3) - values).max(axis=0)
    for column, error in zip(values.T, errors, strict=True):
        bounds = np.block([[powers, -ones], [-powers, -ones]])
        best = linprog([0, 0, 0, 0, 1], bounds, np.concatenate([column, -column]), bounds=(None, None))
        assert error == pytest.approx(best.fun, abs=1e-7)


def test_the_basis_and_its_slopes_match_numpys_polynomials():
    orders, points = orders_up_to(4, ALL), np.random.default_rng(0).uniform(-1, 1, (7, 5))
    rows = basis(orders, points, with_slopes=True)
    assert len(orders) == 126
    for kind in range(6):
        expected = [
            np.prod(
                [Chebyshev.basis(k).deriv(int(i == kind - 1))(points[:, i]) for i, k in enumerate(term)],
                axis=0,
            )
            for term in orders
        ]
        np.testing.assert_allclose(rows[kind], expected, atol=1e-12)


def cubic_samples(count, seed):
    x = np.random.default_rng(seed).uniform(-1, 1, (count, 5))
    gradient = np.column_stack([x[:, 3], 0 * x[:, 0], 3 * x[:, 2] ** 2, x[:, 0], 0 * x[:, 0] - 2])
    return Samples(
        x, x[:, 0] * x[:, 3] + x[:, 2] ** 3 - 2 * x[:, 4], gradient, np.ones(count), np.ones(count)
    )


def test_gradient_rows_recover_a_surface_that_values_alone_cannot():
    few, fresh, orders = cubic_samples(25, 0), cubic_samples(200, 1), orders_up_to(3, ALL)
    frame = frame_of(fresh.inputs)

    def error(weight):
        columns = np.concatenate([frame, fit_surfaces(few, frame, orders, weight).coefficients[-1]])
        return np.abs(control_from(columns, orders, fresh.inputs, np.inf) - fresh.control_rad).max()

    assert error(0.2) < 0.01
    assert error(0.0) > 0.3


def test_ranking_puts_the_terms_that_are_present_first():
    orders = orders_up_to(3, ALL)
    normals = normal_equations(cubic_samples(2000, 0), IDENTITY_FRAME, orders, 0.1)[None]
    ranked = rank_terms(orders, normals, np.ones(1), 4).tolist()
    assert ranked[0] == [0] * 5
    assert sorted(ranked[1:]) == [[0, 0, 0, 0, 1], [0, 0, 1, 0, 0], [0, 0, 3, 0, 0]]


def test_segments_keep_within_the_budget_and_a_tighter_one_takes_more():
    stations, orders = np.linspace(0, 1, 120), orders_up_to(1, ALL)
    coefficients = np.tanh(20 * (stations[:, None] - np.linspace(0.2, 0.8, 6)))
    columns = np.hstack([np.tile(IDENTITY_FRAME, (120, 1)), coefficients])
    probes = [np.random.default_rng(0).uniform(-1, 1, (50, 5))] * 120
    counts = []
    for budget in (0.05, 0.002):
        segments = fit_segments(columns, orders, probes, budget)
        start = 0
        for segment in segments:
            rows = np.vander(np.linspace(-1, 1, segment.length + 1), 4, increasing=True) @ segment.cubics
            errors = (rows[:, 20:] - coefficients[start : start + len(rows)]) @ basis(orders, probes[0])[0]
            assert np.sqrt((errors**2).mean(axis=1)).max() <= budget * 1.001
            start += segment.length
        assert start == 119
        counts.append(len(segments))
    assert 1 < counts[0] < counts[1] < 30
