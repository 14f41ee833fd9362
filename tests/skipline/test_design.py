import pytest

import skipline
from skipline.cli import main
from skipline.scenario import differing_keys
from skipline.scenario.base import BaseScenario
from skipline.scenario.sources import builtin_names

LOW_ORBIT = {
    "entry.speed": "7.6 km/s",
    "entry.flight_path_angle": "-2 deg",
    "corridor.cases": 300,
    "design.trial_entries": 100,
}
TINY = {
    "corridor.cases": 45,
    "fit.stations": 60,
    "fit.degree": 2,
    "design.trial_entries": 20,
    "design.rounds": 2,
}


@pytest.mark.parametrize("name", builtin_names())
def test_init_writes_a_commented_file_that_says_what_its_source_says(tmp_path, name):
    path = tmp_path / "mine.toml"
    assert main(["init", str(path), "--from", name]) == 0
    source = BaseScenario.load(name)
    without_envelope = source.from_dict(source.without_envelope(source.to_dict()))
    assert differing_keys(BaseScenario.load(path), without_envelope) == []
    assert path.read_text().count("\n## ") > 5


def test_the_defaults_that_init_shows_are_the_real_ones(tmp_path):
    path = tmp_path / "mine.toml"
    main(["init", str(path)])
    lines = path.read_text().splitlines()
    shown = [line.removeprefix("# ") if line.startswith("# ") and " = " in line else line for line in lines]
    assert shown != lines
    path.write_text("\n".join(shown))
    assert differing_keys(skipline.load_scenario(path), skipline.load_scenario()) == []


def test_init_keeps_an_existing_file(tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    assert main(["init", str(tmp_path / "mine.toml")]) == 2
    assert (tmp_path / "mine.toml").read_text() == "mine"


def test_an_edited_entry_that_leaves_the_dispersions_behind_is_pointed_out(tmp_path, caplog):
    path = tmp_path / "mine.toml"
    main(["init", str(path)])
    path.write_text(path.read_text().replace('"-5.75 deg"', '"-2 deg"'))
    skipline.load_scenario(path)
    assert "dispersions.entry_flight_path_angle has its mean far" in caplog.text


def test_a_return_from_low_orbit_is_designed_with_no_help(tmp_path):
    scenario = skipline.load_scenario(overrides=LOW_ORBIT)
    figures = skipline.design(scenario, out=tmp_path / "orbit.law").record["design"]
    assert figures["meets_goal"] and figures["held_out_entries"] >= 95
    assert figures["domain_entry_speed_m_s"][0] < 7500 < 7700 < figures["domain_entry_speed_m_s"][1]
    flown = skipline.fly(scenario, law=tmp_path / "orbit.law")
    assert abs(flown.speed_error_m_s) < 7.62 and abs(flown.altitude_error_m) < 152.4
    assert flown.heat_j_m2 == pytest.approx(skipline.solve(scenario).heat_j_m2, rel=1e-3)


def test_an_interrupted_design_resumes_and_a_poor_one_says_so(tmp_path, capsys):
    scenario, out, tasks = skipline.load_scenario(overrides=TINY), tmp_path / "tiny.law", []

    def interrupt(task, done, total):
        if task == "fitting surfaces":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        skipline.design(scenario, out=out, progress=interrupt)
    assert not out.exists()
    law = skipline.design(scenario, out=out, progress=lambda task, done, total: tasks.append((task, total)))
    assert ("mapping the corridor", 45) not in tasks  # the first map was kept
    assert ("mapping the corridor", 8) in tasks  # and more was mapped where flights missed
    assert law.record["design"]["rounds"] == 2

    arguments = ["design", "--out", str(out), *(f"--set={key}={value}" for key, value in TINY.items())]
    assert main(arguments) == 1
    assert "best law found" in capsys.readouterr().err
    assert main([*arguments, "--set", "vehicle.mass=4000 kg"]) == 2
    assert "differs in vehicle.mass" in capsys.readouterr().err
