import socket
from datetime import datetime

import numpy as np
import pymsis
import pytest
from scipy.interpolate import CubicSpline

from guidance.model.atmosphere import Atmosphere, Gas
from guidance.model.standard_atmospheres import geometric_altitude_m, nrlmsis, us1976

# U.S. Standard Atmosphere, 1976, Table I: geometric km and kg/m^3.
PUBLISHED = {-5: 1.9311, 0: 1.2250, 11: 0.36480, 20: 8.8910e-2, 30: 1.8410e-2, 50: 1.0269e-3, 70: 8.2829e-5}
PUBLISHED |= {80: 1.8458e-5, 86: 6.958e-6, 90: 3.416e-6, 100: 5.604e-7, 110: 9.708e-8, 120: 2.222e-8}
PUBLISHED |= {130: 8.152e-9, 150: 2.076e-9, 200: 2.541e-10, 300: 1.916e-11, 400: 2.803e-12, 500: 5.215e-13}


def test_us1976_matches_the_published_table():
    computed = us1976().density_kg_m3(1e3 * np.array(list(PUBLISHED)))
    np.testing.assert_allclose(computed, list(PUBLISHED.values()), rtol=3e-4)


@pytest.mark.parametrize("count", [2, 3, 40])
def test_a_grid_becomes_scipys_natural_spline_and_goes_on_straight(count):
    grid_m, values = 500.0 * np.arange(count) + 2e3, np.random.default_rng(count).normal(size=count)
    air, spline = Atmosphere.from_grid(grid_m, values, (0, 1)), CubicSpline(grid_m, values, bc_type="natural")
    inside_m, ends_m, beyond_m = (
        np.linspace(grid_m[0], grid_m[-1], 97),
        grid_m[[0, -1]],
        np.array([-3e3, 3e3]),
    )
    assert air.log_density(inside_m) == pytest.approx(spline(inside_m), abs=1e-9)
    assert air.log_density(ends_m + beyond_m) == pytest.approx(spline(ends_m) + beyond_m * spline(ends_m, 1))


def test_geopotential_height_of_the_mixed_layers_top():
    assert geometric_altitude_m(np.array(84852.0)) == pytest.approx(86e3, abs=0.1)


def test_nrlmsis_is_pymsis_between_grid_points_and_offline(monkeypatch):
    monkeypatch.delattr(socket, "socket")
    time, altitudes_km = datetime(2015, 7, 1, 6), np.array([20.25, 61.3, 118.7, 300.1])
    air = nrlmsis(time, 70.0, -20.0, f107=210.0, f107_mean=120.0, ap=40.0, version="2.1")
    direct = pymsis.calculate(np.datetime64(time), -20.0, 70.0, altitudes_km, [210.0], [120.0], [[40.0] * 7])
    np.testing.assert_allclose(air.density_kg_m3(1e3 * altitudes_km), direct[..., 0].ravel(), rtol=1e-4)


def test_the_speed_of_sound_is_the_1976_standards():
    published_m_s = {0: 340.29, 5e3: 320.55, 15e3: 295.07, 30e3: 301.71, 50e3: 329.80, 70e3: 297.06}
    air = Gas(9.80665 * 6_356_766.0**2, 6_356_766.0, 1.4)
    ours = us1976().sound_speed_m_s(list(published_m_s), air)
    assert ours == pytest.approx(list(published_m_s.values()), rel=1e-3)
