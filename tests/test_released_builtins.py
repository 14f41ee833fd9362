"""What two releases stored for built-ins that nobody had edited. Never regenerate it.

Each folder under fixtures/ was written by the commit that names it. Pictures and pages are left out.
"""

import json
import shutil
from pathlib import Path

import pytest

import skipline
from skipline.scenario import BaseScenario, differing_keys

FIXTURES = Path(__file__).parent / "fixtures"
RELEASES = ("c000e25", "11bfef7")
BUILT_INS = {
    (release, name): tree
    for release in RELEASES
    for name, tree in json.loads((FIXTURES / release / "builtins.json").read_text()).items()
}
HOW_A_LAW_IS_MADE = ("corridor.", "fit.", "design.")


class Stop(Exception):
    pass


def copy_of(release, tmp_path):
    return Path(shutil.copytree(FIXTURES / release, tmp_path / release))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize(("release", "name"), BUILT_INS)
def test_a_built_in_keeps_its_meaning(release, name):
    """Its planet, air, vehicle, entry, target, limits, tolerances and dispersions: users inherit them."""
    keys = differing_keys(skipline.load_scenario(name), BaseScenario.from_dict(BUILT_INS[release, name]))
    released_since = ["success.load_tolerance"] if (release, name) == ("c000e25", "crew-10g") else []
    assert [key for key in keys if not key.startswith(HOW_A_LAW_IS_MADE)] == released_since


@pytest.mark.parametrize(("release", "name"), BUILT_INS)
def test_no_changed_default_makes_stored_work_differ(release, name):
    stored = BaseScenario.from_dict(BUILT_INS[release, name])
    assert differing_keys(skipline.load_scenario(name).as_stored_by(stored), stored) == []


@pytest.mark.parametrize(("release", "name"), [("c000e25", "crew-10g"), ("11bfef7", "msl")])
def test_a_finished_study_is_left_as_it_is(release, name, tmp_path, caplog):
    out = copy_of(release, tmp_path) / "study"
    before = contents(out)
    del before[out / "study.json"]  # from version 2 it lists the pages, which are drawn again
    study = skipline.montecarlo(name, out=out, law=name, resume=True)
    assert {path: path.read_bytes() for path in before} == before
    assert skipline.replay(study, 3).heat_j_m2 == pytest.approx(study.cases.heat_j_m2[3], rel=1e-4)
    assert not caplog.text
    whole = contents(out)
    skipline.montecarlo(out=out, resume=True)
    assert contents(out) == whole and out / "report.html" in whole


@pytest.mark.parametrize(("release", "name"), [("c000e25", "lunar-return"), ("11bfef7", "apollo-11")])
def test_an_unfinished_study_is_flown_again_with_its_own_law(release, name, tmp_path, caplog):
    import pandas as pd

    out = copy_of(release, tmp_path) / "unfinished-study"
    (chunk,), inputs = map(pd.read_parquet, out.glob("chunks/*")), contents(out / "inputs")
    study = skipline.montecarlo(name, out=out, resume=True)
    assert "the same cases are flown again" in caplog.text and contents(out / "inputs") == inputs
    assert len(study.cases) == 24 and (study.cases.optimal_status == "found").sum() == 12
    assert study.cases.heat_j_m2[: len(chunk)].tolist() == pytest.approx(chunk.heat_j_m2.tolist(), rel=1e-4)


@pytest.mark.parametrize(
    ("release", "name", "key", "value"),
    [("c000e25", "lunar-return", "design.rounds", 7), ("11bfef7", "msl", "corridor.cases", 90)],
)
def test_a_stopped_design_goes_on_unless_a_key_is_set_otherwise(release, name, key, value, tmp_path):
    def stop(*step):
        raise Stop

    out = copy_of(release, tmp_path) / "stopped.law"
    before = contents(out.parent)
    with pytest.raises(Stop):
        skipline.design(name, out=out, progress=stop)
    with pytest.raises(skipline.InputError, match=f"differs in {key}; set those keys as they were"):
        skipline.design(skipline.load_scenario(name, {key: value}), out=out)
    stages = [path for path in before if path.name != "design.json"]
    assert all(path.read_bytes() == before[path] for path in stages)


def test_a_refusal_to_resume_names_the_key(tmp_path):
    out = copy_of("c000e25", tmp_path) / "study"
    for key, value in (("vehicle.mass", "4000 kg"), ("success.load_tolerance", "0 %")):
        with pytest.raises(skipline.InputError, match=rf"the scenario \(in {key}\) changed"):
            skipline.montecarlo("crew-10g", out=out, overrides={key: value}, resume=True)


def test_a_study_in_a_storm_is_replayed_and_reported(tmp_path, caplog):
    study = skipline.load_study(copy_of("c000e25", tmp_path) / "storm")
    assert skipline.replay(study, 1).heat_j_m2 == pytest.approx(study.cases.heat_j_m2[1], rel=1e-5)
    assert "thickens with height" in caplog.text and skipline.report(study).is_file()


def test_a_law_that_was_designed_for_another_tolerance_says_so(caplog):
    skipline.fly("crew-10g")
    assert not caplog.text
    skipline.fly("crew-10g", law=FIXTURES / "c000e25" / "study" / "inputs" / "guidance.law")
    assert 'designed for success.load_tolerance = "2.0 %", but is judged at "0.0 %"' in caplog.text
    skipline.fly(skipline.load_scenario("msl", {"success.miss_distance": "1 km"}))
    assert "designed for success.miss_distance" in caplog.text
