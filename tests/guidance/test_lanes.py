import math

import numpy as np
import pytest

from guidance.compiled.elementary import (
    ANGLE_LIMIT_RAD,
    EXP_LIMIT,
    LOG_DOMAIN,
    arctan2,
    exp,
    exp_beside,
    log,
    log_beside,
    sincos,
    sincos_beside,
)
from guidance.compiled.gather import gather_four
from guidance.compiled.jit import kernel
from guidance.compiled.lanes import clamp, fill, load, store, zeros_of_width
from guidance.compiled.precision import single

sixteen = zeros_of_width(16)


@kernel("a test of the elementary functions")
def _apply(x, exps, logs, sines, cosines):
    for start in range(0, len(x), 16):
        lanes = load(sixteen(), x, start)
        store(exps, start, exp(lanes))
        store(logs, start, log(lanes))
        sine, cosine = sincos(lanes)
        store(sines, start, sine)
        store(cosines, start, cosine)


@kernel("a test of table look-ups")
def _look_up(table, offsets, found):
    values = gather_four(table, clamp(load(sixteen(), offsets, 0), 0.0, len(table) - 4.0))
    for column in range(4):
        store(found, 16 * column, values[column])


@kernel("a test of the arctangent")
def _angles(y, x, angles):
    for start in range(0, len(x), 16):
        store(angles, start, arctan2(load(sixteen(), y, start), load(sixteen(), x, start)))


def test_the_arctangent_is_right_in_every_quadrant_and_on_the_axes():
    random = np.random.default_rng(0)
    y, x = random.standard_normal((2, 4096)) * 10.0 ** random.uniform(-6, 6, (2, 4096))
    y[:5], x[:5] = [0, 1, 0, -1, 0], [1, 0, -1, 0, 0]
    _angles(y, x, angles := np.empty(4096))
    assert angles == pytest.approx(np.arctan2(y, x), abs=1e-10)


def on_lanes(x):
    padded = np.resize(np.asarray(x, dtype=float), -(-len(x) // 16) * 16)
    results = np.empty((4, len(padded)))
    _apply(padded, *results)
    return dict(zip(["exp", "log", "sin", "cos"], results[:, : len(x)], strict=True))


def libm(function, x):
    return np.array([function(value) for value in x])


def test_exp_matches_libm_over_its_domain():
    seams = (np.arange(-1009, 1009) + 0.5) * math.log(2)
    x = np.concatenate([np.linspace(-EXP_LIMIT, EXP_LIMIT, 200_001), seams])
    assert np.abs(on_lanes(x)["exp"] / libm(math.exp, x) - 1).max() < 1e-10


def test_log_matches_libm_over_its_domain():
    x = np.concatenate([np.geomspace(*LOG_DOMAIN, 100_001), np.linspace(0.5, 2.0, 100_001)])
    expected = libm(math.log, x)
    assert (np.abs(on_lanes(x)["log"] - expected) / np.maximum(1, np.abs(expected))).max() < 1e-10


@pytest.mark.parametrize("name", ["sin", "cos"])
def test_sine_and_cosine_match_libm_over_their_domain(name):
    seams = (np.arange(-3183, 3183) + 0.5) * math.pi
    x = np.concatenate([np.linspace(-ANGLE_LIMIT_RAD, ANGLE_LIMIT_RAD, 200_001), seams])
    assert np.abs(on_lanes(x)[name] - libm(getattr(math, name), x)).max() < 1e-10


@pytest.mark.parametrize(
    ("name", "outside"),
    [("exp", [-701, 701]), ("log", [0, -1, 1e-310, 1e301]), ("sin", [1.1e4, -1e18]), ("cos", [1.1e4])],
)
def test_a_lane_outside_the_domain_is_nan_and_leaves_its_neighbour_alone(name, outside):
    result = on_lanes([1.5, *outside, math.inf, -math.inf, math.nan])[name]
    assert result[0] == pytest.approx(getattr(math, name)(1.5), rel=1e-10)
    assert np.isnan(result[1:]).all()


@kernel("a test of single precision")
def _apply_in_single(x, results):
    for start in range(0, len(x), 16):
        lanes = single(load(sixteen(), x, start))
        sine, cosine = sincos(lanes)
        values = exp(lanes), log(lanes), sine, cosine, arctan2(lanes, fill(lanes, -2.0))
        for row in range(5):
            store(results, row * len(x) + start, values[row])


def test_in_single_precision_the_functions_are_good_to_a_few_roundings():
    x = np.linspace(-12, 12, 16 * 4096).astype(np.float32).astype(float)
    _apply_in_single(x, results := np.empty((5, len(x))))
    exps, logs, sines, cosines, angles = results
    assert exps == pytest.approx(np.exp(x), rel=1e-6)
    assert logs[x > 0] == pytest.approx(np.log(x[x > 0]), abs=1e-6)
    assert np.isnan(logs[x < 0]).all()
    assert np.array([sines, cosines]) == pytest.approx(np.array([np.sin(x), np.cos(x)]), abs=1e-6)
    assert angles == pytest.approx(np.arctan2(x, -2), abs=1e-6)


def test_in_single_precision_the_exponential_of_a_vacuum_is_tiny_and_not_nan():
    _apply_in_single(np.resize([-500.0, 500.0, math.nan], 16), results := np.empty((5, 16)))
    assert 0 < results[0, 0] < 1e-34
    assert np.isnan(results[0, 1:3]).all()


@pytest.mark.parametrize("step", [-0.05, 0.002, 0.03])
def test_the_functions_beside_a_known_value_have_the_errors_that_they_state(step):
    turned = sincos_beside((math.sin(2.0), math.cos(2.0)), step)
    assert turned == pytest.approx((math.sin(2 + step), math.cos(2 + step)), abs=step**6 / 600 + 1e-15)
    assert exp_beside(math.e, step) == pytest.approx(math.exp(1 + step), rel=step**4 / 20)
    assert log_beside(1.0, math.e, math.exp(1 + step)) == pytest.approx(
        1 + step, abs=abs(step) ** 5 / 70 + 1e-15
    )


def test_every_lane_reads_its_own_place_and_wild_offsets_stay_in_the_table():
    table = np.arange(100.0) * 2
    offsets = np.array([*np.random.default_rng(1).integers(0, 96, 13), math.nan, -5, 1e300])
    found = np.empty((4, 16))
    _look_up(table, offsets, found)
    starts = np.array([*offsets[:13], 0, 0, 96], dtype=int)
    np.testing.assert_array_equal(found, table[starts + np.arange(4)[:, None]])
