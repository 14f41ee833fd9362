"""From a banked scenario to a law, step by step and by `design`."""

import shutil

import numpy as np
import pytest

import skipline
from sim.campaign.manifest import MAX_SEED
from skipline.cli import main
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


LOW_LIFT = {
    **{"vehicle.mass": "9600 kg", "vehicle.drag_coefficient": 1.35, "vehicle.lift_to_drag": 0.13},
    **{"entry.speed": "7880 m/s", "entry.flight_path_angle": "-1.6 deg", "limits.load": "4.5 g"},
    **{"target.latitude": "15.6 deg", "target.longitude": "-166.3 deg"},
}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"limits.heat_rate": "4215 kW/m^2"}, r"limits\.heat_rate .*needs 4,\d+ kW.* 0\.\d+ deg shallower"),
        ({"limits.load": "5 g"}, r"limits\.load .*it is 5 g.* deg shallower"),
        (LOW_LIFT, r"fall short .*lift up.* more lift"),
    ],
)
def test_a_cause_that_no_law_can_mend_is_named_before_any_work(tmp_path, overrides, words):
    tasks = set()
    with pytest.raises(skipline.ComputationError, match=words):
        scenario = skipline.load_scenario("apollo-11", overrides)
        skipline.design(scenario, out=tmp_path / "a.law", progress=lambda task, *_: tasks.add(task))
    assert tasks == {"checking what can be flown"} and not list(tmp_path.iterdir())


def test_solve_names_a_limit_that_cannot_be_held():
    with pytest.raises(skipline.ComputationError, match=r"no path to it holds limits\.load"):
        skipline.solve(skipline.load_scenario("msl", {"limits.load": "9 g"}))


def test_ending_too_low_misses_the_goal_and_no_idle_margin_is_printed(tmp_path, capsys):
    keys = SMALL | {"design.rounds": 1, "target.lowest_altitude": "11 km", "limits.load": "none"}
    settings = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    assert main(["design", "msl", "--out", str(tmp_path / "a.law"), *settings]) == 1
    printed, figures = capsys.readouterr(), skipline.load_law(tmp_path / "a.law").record["design"]
    assert figures["held_out_passed_percent"] >= 90 and not figures["meets_goal"]
    assert "end below target.lowest_altitude" in printed.err and "cost" not in printed.err
    assert "Altitude margin" in printed.out
    assert "Load margin" not in printed.out and "Heat rate margin" not in printed.out


def test_an_envelope_is_added_to_kept_stages_and_serves_a_site_far_from_the_first(designed, tmp_path):
    scenario, first, out, _ = designed
    shutil.copytree(f"{out}.design", tmp_path / "wide.law.design")
    wide, tasks = scenario.with_overrides({"corridor.range": ["640 km", "690 km"]}), set()
    law = skipline.design(wide, out=tmp_path / "wide.law", progress=lambda task, *_: tasks.add(task))
    assert (
        all(task.startswith("cell 1 of 1") for task in tasks) and law.model.settings == first.model.settings
    )
    assert law.record["design"]["envelope_passed_percent"] >= 90
    flown = skipline.fly(scenario.with_overrides({"target.longitude": "138.3 deg"}), law=law)
    assert flown.miss_distance_m < 2500 and flown.law_fits_scenario and not flown.left_law_domain
