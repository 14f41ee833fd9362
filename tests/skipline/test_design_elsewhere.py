"""A planar design for capsules and planets unlike those of 1966."""

from pathlib import Path

import numpy as np
import pytest

import skipline
from sim.planar.trials import Trial
from skipline.commands.design.planar_advice import advice_after

EXAMPLES = Path(__file__).parents[2] / "examples" / "planar"


def test_settings_are_derived_for_mars(tmp_path):
    """With few cases most entries pass, where the usual settings pass 2 %. `make results` has the goal."""
    small = {"corridor.cases": 500, "fit.stations": 300, "design.trial_entries": 100, "design.rounds": 2}
    box = {
        "corridor.speed": ["5820 m/s", "5870 m/s"],
        "corridor.flight_path_angle": ["-15.53 deg", "-15.42 deg"],
        "corridor.altitude": ["124.8 km", "125.7 km"],
        "corridor.drag_span": "10 %",
        "corridor.lift_to_drag_span": "5 %",
    }
    scenario = skipline.load_scenario(EXAMPLES / "mars.toml", small | box)
    law = skipline.design(scenario, out=tmp_path / "mars.law")
    assert law.scenario["corridor"]["margin"] > 0 and law.record["design"]["held_out_passed_percent"] > 50
    flown = skipline.fly(scenario, law=law)
    assert abs(flown.speed_error_m_s) < 7.62 and abs(flown.altitude_error_m) < 152.4


def test_a_capsule_of_constant_drag_has_an_optimum_within_its_load_limit():
    scenario = skipline.load_scenario(EXAMPLES / "nearly-constant-drag.toml", {"vehicle.drag_amplitude": 0})
    optimum = skipline.solve(scenario)
    assert optimum.peak_load_g < 7.01
    assert optimum.history.speed_m_s.iloc[-1] == pytest.approx(500, abs=0.1)


def test_an_end_that_cannot_be_held_is_refused_with_the_nearest_one(tmp_path):
    with pytest.raises(skipline.ComputationError, match=r"cannot end within.*the nearest that it comes is"):
        skipline.design(
            skipline.load_scenario(overrides={"target.speed": "60 m/s"}), out=tmp_path / "slow.law"
        )
    assert not (tmp_path / "slow.law").exists()


@pytest.mark.parametrize(("part", "key"), [(1, "design.altitude_tolerance"), (2, "design.heat_tolerance")])
def test_the_advice_names_what_failed_and_where(part, key):
    entries = np.random.default_rng(0).random((200, 3))
    used = np.full((4, 200), 0.5)
    used[part, entries[:, 1] > 0.9] = 2.0
    speed, altitude, heat, load = used * np.array([[7.62], [152.4], [1e-3], [10.0]])
    advice = advice_after(Trial(entries, speed, altitude, heat, heat, load, used))
    assert key in advice and "high end of corridor.flight_path_angle" in advice
    assert "speed" not in advice
