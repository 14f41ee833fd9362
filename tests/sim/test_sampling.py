import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.interpolate import BSpline

from guidance.model.atmosphere import Atmosphere
from guidance.model.planar.problem import EntryState
from guidance.runtime.errors import InputError
from sim.cases import NOISE_POINTS, NOISE_SPACING_M
from sim.dispersions import (
    Constant,
    Correlation,
    DensityNoise,
    Dispersions,
    LogNormal,
    Normal,
    Triangular,
    TruncatedNormal,
    Uniform,
)
from sim.planar.inputs import planar_inputs
from sim.sampling import Sampler
from sim.true_air import true_atmosphere
from sim.uniforms import permute, sobol_digits, sobol_directions

INPUTS = planar_inputs(EntryState(10_668.0, math.radians(-5.75), 121_920.0))
FIELDS = tuple(INPUTS.nominal)
METHODS = ["random", "sobol", "latin-hypercube"]
MIXED = Dispersions(
    {
        "entry_speed_m_s": Normal(10_668.0, 45.0),
        "mass_scale": LogNormal(1.0, 0.02),
        "lift_scale": TruncatedNormal(1.0, 0.02, 0.95, 1.03),
        "drag_scale": Triangular(0.9, 1.0, 1.05),
        "density_scale": Uniform(0.9, 1.1),
        "actuator_lag_s": Constant(0.3),
    },
    (Correlation("lift_scale", "drag_scale", 0.6),),
    DensityNoise((20e3, 100e3), (0.01, 0.15), 10e3),
)


def draw(dispersions, count, seed=1):
    return Sampler(dispersions, INPUTS, seed, count).cases(np.arange(count))


def as_bytes(cases):
    return [array.tobytes() for array in (*cases.values.values(), cases.density_noise, cases.sensor_seed)]


@pytest.mark.parametrize("method", METHODS)
@settings(derandomize=True, max_examples=15, deadline=None)
@given(numbers=st.lists(st.integers(0, 999), min_size=1, max_size=40))
def test_a_case_is_the_same_bits_in_any_batch(method, numbers):
    sampler = Sampler(replace(MIXED, sampling=method), INPUTS, 5, 1000)
    assert as_bytes(sampler.cases(numbers)) == as_bytes(sampler.cases(np.arange(1000))[numbers])


@pytest.mark.parametrize("method", ["random", "sobol"])
def test_a_larger_study_begins_with_the_smaller_one(method):
    dispersions = replace(MIXED, sampling=method)
    assert as_bytes(draw(dispersions, 50)) == as_bytes(draw(dispersions, 700)[:50])


@pytest.mark.parametrize("method", METHODS)
def test_neighbouring_seeds_share_no_draw(method):
    first, second = (draw(replace(MIXED, sampling=method), 5000, seed) for seed in (1, 2))
    assert not set(first.values["density_scale"]) & set(second.values["density_scale"])
    assert not set(first.sensor_seed) & set(second.sensor_seed)
    assert abs(np.corrcoef(first.density_noise[:, 30], second.density_noise[:, 30])[0, 1]) < 0.05


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dropped", ["entry_speed_m_s", "lift_scale"])
def test_turning_one_dispersion_off_leaves_the_others(method, dropped):
    every = replace(MIXED, sampling=method)
    kept = {name: distribution for name, distribution in every.fields.items() if name != dropped}
    before, after = draw(every, 64), draw(replace(every, fields=kept), 64)
    assert len(set(after.values[dropped])) == 1
    assert all(np.array_equal(before.values[name], after.values[name]) for name in kept)
    assert np.array_equal(before.density_noise, after.density_noise)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("distribution", "reference"),
    [
        (Normal(2.0, 0.5), stats.norm(2.0, 0.5)),
        (TruncatedNormal(1.0, 2.0, 0.0, 4.0), stats.truncnorm(-0.5, 1.5, 1.0, 2.0)),
        (TruncatedNormal(0.0, 1.0, 9.0, math.inf), stats.truncnorm(9.0, math.inf)),
        (Uniform(-1.0, 3.0), stats.uniform(-1.0, 4.0)),
        (LogNormal(2.0, 0.3), stats.lognorm(0.3, scale=2.0)),
        (Triangular(1.0, 2.0, 5.0), stats.triang(0.25, 1.0, 4.0)),
    ],
)
def test_draws_follow_scipys_distributions(method, distribution, reference):
    values = draw(Dispersions({"mass_scale": distribution}, sampling=method), 20_000).values["mass_scale"]
    assert stats.kstest(values, reference.cdf).pvalue > 0.01


def test_sobol_points_are_scipys():
    reference = stats.qmc.Sobol(70, scramble=False).random(4096)
    numbers = np.arange(4096, dtype=np.uint64)
    ours = [sobol_digits(sobol_directions(dimension, 12), numbers) / 2**32 for dimension in range(70)]
    assert np.array_equal(np.transpose(ours), reference)


@pytest.mark.parametrize(("method", "count"), [("sobol", 1024), ("latin-hypercube", 1000)])
def test_every_stratum_of_every_field_is_hit_once(method, count):
    cases = draw(Dispersions(dict.fromkeys(FIELDS, Uniform(0.0, count)), sampling=method), count)
    columns = np.array(list(cases.values.values()))
    assert np.array_equal(np.sort(columns.astype(int)), np.tile(np.arange(count), (len(FIELDS), 1)))
    assert np.abs(np.corrcoef(columns) - np.eye(len(FIELDS))).max() < 0.13


@settings(derandomize=True, max_examples=60, deadline=None)
@given(count=st.integers(1, 3000), seed=st.integers(0, 2**63))
def test_the_keyed_shuffle_is_a_permutation(count, seed):
    numbers = np.arange(count, dtype=np.uint64)
    assert np.array_equal(np.sort(permute(seed, "field", numbers, count)), numbers)


@pytest.mark.parametrize("coefficient", [-0.7, 1.0])
def test_correlated_normals_have_the_stated_coefficient(coefficient):
    fields = {"lift_scale": Normal(1.0, 0.02), "drag_scale": Normal(1.0, 0.05)}
    values = draw(Dispersions(fields, (Correlation("drag_scale", "lift_scale", coefficient),)), 40_000).values
    assert np.corrcoef(values["lift_scale"], values["drag_scale"])[0, 1] == pytest.approx(
        coefficient, abs=0.01
    )
    assert values["drag_scale"].std() == pytest.approx(0.05, rel=0.02)


def test_contradictory_correlations_are_refused():
    pairs = [
        ("lift_scale", "drag_scale", 0.9),
        ("lift_scale", "mass_scale", 0.9),
        ("drag_scale", "mass_scale", -0.9),
    ]
    with pytest.raises(InputError, match="contradict"):
        draw(Dispersions(correlations=tuple(Correlation(*pair) for pair in pairs)), 1)


@pytest.mark.parametrize("length_m", [1e3, 10e3])
def test_the_density_spline_has_the_stated_sigma(length_m):
    points = draw(Dispersions(density_noise=DensityNoise((20e3, 100e3), (0.01, 0.15), length_m)), 40_000)
    spline = BSpline((np.arange(NOISE_POINTS + 4) - 3) * NOISE_SPACING_M, points.density_noise.T, 3)
    altitudes_m = np.array([10e3, 40.5e3, 61e3, 80e3, 120e3])
    expected = np.interp(altitudes_m, (20e3, 100e3), (0.01, 0.15))
    assert spline(altitudes_m).std(axis=1) == pytest.approx(expected, rel=0.03)
    five_points_apart = np.corrcoef(points.density_noise[:, 30], points.density_noise[:, 35])[0, 1]
    assert five_points_apart == pytest.approx(math.exp(-10e3 / length_m), abs=0.015)


def test_the_optimisers_air_has_that_spline():
    noise, base = np.random.default_rng(0).normal(0, 0.1, NOISE_POINTS), Atmosphere.exponential(1.2, 7e3)
    spline = BSpline((np.arange(NOISE_POINTS + 4) - 3) * NOISE_SPACING_M, noise, 3)
    air = true_atmosphere(base, {"scale_height_scale": 1.0, "density_scale": 1.0}, noise)
    altitudes_m = np.linspace(5e3, 125e3, 77)
    added = air.log_density(altitudes_m) - base.log_density(altitudes_m)
    assert added == pytest.approx(spline(altitudes_m), abs=1e-6)


def test_a_negative_mass_is_marked_impossible():
    cases = draw(Dispersions({"mass_scale": Normal(1.0, 1.0)}), 200)
    assert np.array_equal(INPUTS.possible(cases), cases.values["mass_scale"] > 0)
    assert not INPUTS.possible(cases).all()
