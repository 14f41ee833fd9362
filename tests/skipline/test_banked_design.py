"""From a banked scenario to a law, step by step and by `design`."""

import numpy as np
import pytest

import skipline
from sim.study.manifest import MAX_SEED
from skipline.vehicles.banked import tuning

SMALL = {"corridor.cases": 100, "design.rounds": 2, "design.trial_entries": 64, "design.pass_rate": "90 %"}
OTHER_LANDER = {"vehicle.mass": "2000 kg", "target.longitude": "137.6 deg", "guidance.law": "none"}


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    scenario, seeds = skipline.load_scenario("msl", SMALL | OTHER_LANDER), []
    out = tmp_path_factory.mktemp("design") / "mine.law"
    with pytest.MonkeyPatch.context() as patch:
        sampler = tuning.Sampler
        patch.setattr(tuning, "Sampler", lambda *given: seeds.append(given[2]) or sampler(*given))
        return scenario, skipline.design(scenario, out=out), out, seeds


def test_a_new_lander_gets_a_law_that_lands_it(designed, caplog):
    scenario, law, out, seeds = designed
    assert law.record["design"]["meets_goal"] and min(seeds) > MAX_SEED
    flown = skipline.fly(scenario, law=out)
    assert flown.miss_distance_m < 1000 and flown.law_fits_scenario and not caplog.text


def test_a_design_resumes_with_no_new_work_and_refuses_another_scenario(designed):
    scenario, law, out, _ = designed
    tasks = []
    assert skipline.design(scenario, out=out, progress=lambda *step: tasks.append(step)).is_same_as(law)
    assert tasks == []
    with pytest.raises(skipline.InputError, match=r"differs in corridor\.margin"):
        skipline.design(scenario.with_overrides({"corridor.margin": 0.3}), out=out)


def test_a_law_for_another_capsule_flies_with_a_warning(designed, caplog):
    assert not skipline.fly("msl", law=designed[1]).law_fits_scenario
    assert "target.longitude, vehicle.mass" in caplog.text


def test_the_computer_is_told_a_site_that_has_moved():
    moved = skipline.load_scenario("apollo-11", {"target.latitude": "13.4 deg"})
    assert skipline.fly(moved).final_latitude_deg == pytest.approx(13.4, abs=0.01)


def test_stored_corridor_data_fits_a_law_and_a_wider_margin_costs_heat(tmp_path):
    heats = []
    for margin in (0.05, 0.5):
        scenario = skipline.load_scenario("msl", {"corridor.cases": 60, "corridor.margin": margin})
        mapped = skipline.corridor(scenario, out=tmp_path / "data")
        assert skipline.load_corridor(tmp_path / "data").scenario == scenario
        assert mapped.summary["solved"] > 50 and mapped.paths.notna().all(axis=None)
        flown = skipline.fly(scenario, law=skipline.fit(tmp_path / "data", overrides={"fit.degree": 3}))
        assert flown.miss_distance_m < 2500
        heats.append(flown.heat_j_m2)
    assert heats[1] > 1.005 * heats[0]


def test_listed_entries_are_mapped_with_one_arc_each(tmp_path):
    (tmp_path / "e.csv").write_text(
        "inertial speed (m/s),fpa (deg),altitude (km)\n6083,-15.5,126.1\n6083,-40,126.1\n"
    )
    mapped = skipline.corridor("msl", entries=tmp_path / "e.csv")
    assert mapped.cases.status.tolist() == ["solved", "no_optimum"] and np.unique(mapped.paths.arc).size == 1


def test_an_unreachable_site_leaves_nothing_behind(tmp_path):
    with pytest.raises(skipline.ComputationError, match="reachable range"):
        skipline.design(
            skipline.load_scenario("msl", {"target.longitude": "150 deg"}), out=tmp_path / "a.law"
        )
    assert not list(tmp_path.iterdir())
