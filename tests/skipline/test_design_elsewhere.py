"""A planar design for capsules and planets unlike those of 1966."""

from pathlib import Path

import numpy as np
import pytest

import skipline
from guidance.runtime.progress import silent
from guidance.runtime.workers import worker_pool
from sim.planar.trials import Trial
from skipline.vehicles.planar.design_settings import SettingsSearch
from skipline.vehicles.planar.design_trials import advice_after

EXAMPLES = Path(__file__).parents[2] / "examples" / "planar"
SMALL = {"corridor.cases": 300, "fit.stations": 200, "design.trial_entries": 100, "design.rounds": 1}


def test_settings_are_derived_for_mars(tmp_path):
    """Few cases serve only if heat is cheap. `make results` has the design with the usual goal."""
    small = SMALL | {"design.heat_tolerance": "0.8 %"}
    box = {
        "corridor.speed": ["5820 m/s", "5870 m/s"],
        "corridor.flight_path_angle": ["-15.53 deg", "-15.42 deg"],
        "corridor.altitude": ["124.8 km", "125.7 km"],
        "corridor.drag_span": "10 %",
        "corridor.lift_to_drag_span": "5 %",
    }
    scenario = skipline.load_scenario(EXAMPLES / "mars.toml", small | box)
    law = skipline.design(scenario, out=tmp_path / "mars.law")
    assert law.scenario["corridor"]["margin"] > 0 and law.record["design"]["held_out_passed_percent"] > 90
    flown = skipline.fly(scenario, law=law)
    assert abs(flown.speed_error_m_s) < 7.62 and abs(flown.altitude_error_m) < 152.4


def test_a_jump_of_the_control_is_rounded_until_a_law_can_fly_it():
    """One probe stands in for the design, which `make results` runs."""
    box = {"corridor.speed": ["11025 m/s", "11100 m/s"], "corridor.altitude": ["121.9 km", "123.5 km"]}
    box |= {"corridor.flight_path_angle": ["-6.5 deg", "-6.4 deg"]}
    scenario = skipline.load_scenario(EXAMPLES / "constant-drag.toml", SMALL | box)
    with worker_pool() as pool:
        search = SettingsSearch(scenario, pool, silent)
        settings = search._derived(scenario, np.ones((2, 3)), 1.0, 0.3)
        assert settings["corridor"]["early_margin"] > 0
        assert search._probe(scenario, settings, "").pass_rate > 0.9


def test_a_capsule_of_constant_drag_has_an_optimum_within_its_load_limit():
    optimum = skipline.solve(EXAMPLES / "constant-drag.toml")
    assert optimum.peak_load_g < 7.01
    assert optimum.history.speed_m_s.iloc[-1] == pytest.approx(500, abs=0.1)


def test_an_end_that_cannot_be_held_is_refused_with_the_nearest_one(tmp_path):
    with pytest.raises(skipline.ComputationError, match=r"cannot end within.*the nearest that it comes is"):
        skipline.design(
            skipline.load_scenario(overrides={"target.speed": "60 m/s"}), out=tmp_path / "slow.law"
        )
    assert not (tmp_path / "slow.law").exists()


def test_tolerances_that_no_law_holds_are_refused_with_those_that_one_does(tmp_path):
    tight = {"design.speed_tolerance": "0.0001 m/s", "design.altitude_tolerance": "0.001 m"}
    with pytest.raises(skipline.ComputationError, match=r"no law holds the end.*there it holds [\d.]+ m/s"):
        skipline.design(
            skipline.load_scenario(overrides=SMALL | tight | {"corridor.cases": 100}),
            out=tmp_path / "tight.law",
        )
    assert not (tmp_path / "tight.law").exists()


@pytest.mark.parametrize(("part", "key"), [(1, "design.altitude_tolerance"), (2, "design.heat_tolerance")])
def test_the_advice_names_what_failed_and_where(part, key):
    entries = np.random.default_rng(0).random((200, 3))
    used = np.full((4, 200), 0.5)
    used[part, entries[:, 1] > 0.9] = 2.0
    speed, altitude, heat, load = used * np.array([[7.62], [152.4], [1e-3], [10.0]])
    advice = advice_after(Trial(entries, speed, altitude, heat, heat, load, used))
    assert key in advice and "high end of corridor.flight_path_angle" in advice
    assert "speed" not in advice
