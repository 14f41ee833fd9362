"""The bounded brachistochrone and the Stoer-Bulirsch entry."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.constants import foot

from guidance.errors import InputError
from guidance.optimal.problems.brachistochrone import Brachistochrone
from guidance.optimal.problems.stoer_bulirsch import StoerBulirschEntry


def test_exact_column_of_table_2_4():
    summary = Brachistochrone().solve().summary
    assert summary["initial_angle_deg"] == pytest.approx(-85.2578, abs=1e-4)
    for name, seconds in {
        "ramp_entry_time_s": 0.385141,
        "ramp_exit_time_s": 0.533526,
        "time_s": 0.742245,
    }.items():
        assert summary[name] == pytest.approx(seconds, abs=1e-6)
    lengths = {
        "ramp_entry_x_m": 1.60710,
        "ramp_entry_y_m": 4.19645,
        "ramp_exit_x_m": 3.18465,
        "ramp_exit_y_m": 3.40767,
        "final_y_m": 2.75571,
    }
    for name, feet in lengths.items():
        assert summary[name] / foot == pytest.approx(feet, abs=1e-5)


@settings(derandomize=True, max_examples=6, deadline=None)
@given(st.floats(0.5, 500), st.floats(1, 25))
def test_without_a_ramp_the_path_is_a_cycloid(distance_m, gravity):
    """From rest, the level end is reached after sqrt(pi x / g)."""
    speed = 1e-4 * math.sqrt(gravity * distance_m)
    problem = Brachistochrone(
        distance_m=distance_m, gravity_m_s2=gravity, speed_m_s=speed, ramp_intercept_m=-2 * distance_m
    )
    summary = problem.solve().summary
    assert summary["time_s"] == pytest.approx(math.sqrt(math.pi * distance_m / gravity), rel=2e-4)
    assert "ramp_entry_time_s" not in summary


def test_stoer_bulirsch():
    result = StoerBulirschEntry().solve()
    assert result.summary["time_s"] == pytest.approx(224.9008, abs=2e-4)
    assert result.summary["heat_index"] == pytest.approx(0.0277824, abs=1e-7)
    assert result.history["heat_index"][-1] == pytest.approx(0.0277824, rel=1e-4)
    assert result.history["flight_path_angle_deg"][-1] == pytest.approx(0, abs=1e-9)
    assert np.abs(np.diff(result.history["control_deg"])).max() < 45


@pytest.mark.parametrize(
    ("problem", "changes", "cause"),
    [
        (Brachistochrone, {"height_m": 1.0}, "below the ramp"),
        (Brachistochrone, {"gravity_m_s2": 0.0}, "gravity_m_s2 is 0"),
        (StoerBulirschEntry, {"scale_height_m": -1.0}, "scale_height_m is -1"),
        (StoerBulirschEntry, {"entry_flight_path_angle_rad": 0.1}, "must be negative"),
    ],
)
def test_bad_parameter_is_named(problem, changes, cause):
    with pytest.raises(InputError, match=cause):
        problem(**changes)
