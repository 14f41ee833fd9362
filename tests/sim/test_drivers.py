import numpy as np
import pytest

from sim.campaign.drivers import sobol_indices


def ishigami(x):
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


@pytest.mark.parametrize(
    ("swapped", "exact"), [(0, (0.3139, 0.5576)), (1, (0.4424, 0.4424)), (2, (0.0, 0.2437))]
)
def test_indices_of_the_ishigami_function(swapped, exact):
    """The second input acts evenly and the third only through an interaction: a correlation sees neither."""
    first, second = np.random.default_rng(0).uniform(-np.pi, np.pi, (2, 3, 20_000))
    mixed = first.copy()
    mixed[swapped] = second[swapped]
    assert sobol_indices(ishigami(first), ishigami(second), ishigami(mixed)) == pytest.approx(exact, abs=0.02)
