import math

import numpy as np
import pytest
from scipy.special import ndtri

from sim.cases import NOISE_POINTS, NOISE_SPACING_M
from sim.density_noise import density_noise, normal_quantile
from sim.dispersions import DensityNoise
from sim.uniforms import random_uniforms


def test_the_quantile_matches_scipy_from_the_centre_to_the_far_tails():
    tail = 2.0 ** -np.arange(2, 54)
    probabilities = np.concatenate([tail, np.linspace(0.01, 0.99, 99), 1 - tail])
    scores = [normal_quantile(probability - 0.5) for probability in probabilities]
    assert scores == pytest.approx(ndtri(probabilities), abs=1e-12)


def test_the_points_are_those_of_each_streams_own_uniforms():
    counters, memory = np.arange(5, 42, dtype=np.uint64), math.exp(-NOISE_SPACING_M / 8000)
    noise = DensityNoise(altitudes_m=(0.0,), sigmas=(0.1,), correlation_length_m=8000.0)
    points = density_noise(noise, 7, counters)
    scores = ndtri(
        [random_uniforms(7, f"density_noise/{index}", counters) for index in range(NOISE_POINTS)]
    ).T
    scale = points[0, 0] / scores[0, 0]
    fresh = (points[:, 1:] - memory * points[:, :-1]) / math.sqrt(1 - memory**2)
    assert fresh == pytest.approx(scale * scores[:, 1:], abs=1e-9)
