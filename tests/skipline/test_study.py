"""What a study contains, and how it is read back."""

import csv
import json
import re
import runpy
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.csv
import pytest

import skipline
from guidance.optimal.shooting.solver import solve_optimum
from sim.campaign.evaluate import StudyJob, evaluate_chunk, starting_optimum
from sim.dispersions import Dispersions, Normal
from sim.planar.flight import fly_cases
from sim.planar.inputs import planar_inputs
from sim.planar.model import PlanarModel
from sim.planar.tolerance import Tolerance
from sim.planar.truth import true_problem
from sim.sampling import Sampler
from skipline.cli import main
from skipline.vehicles.planar.setups import flight_setup

SCRIPT = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return skipline.montecarlo(out=tmp_path_factory.mktemp("study"), cases=300, seed=4, optimal=12)


def test_the_csv_holds_the_parquet_table_to_the_last_digit(study):
    from_csv = pyarrow.csv.read_csv(study.folder / "cases.csv").to_pandas()
    pd.testing.assert_frame_equal(from_csv, study.cases, check_dtype=False, check_exact=True)
    assert study.cases["case"].tolist() == list(range(300))
    assert study.cases["optimal_status"].tolist() == ["found"] * 12 + ["not_asked"] * 288


def test_a_replay_that_differs_from_the_table_warns(study, monkeypatch, caplog):
    fly = PlanarModel.fly
    monkeypatch.setattr(
        PlanarModel, "fly", lambda *given: fly(*given) | {"altitude_error_m": np.array([5e3])}
    )
    skipline.replay(study, 0)
    assert "the replay differs from the table in altitude_error_m" in caplog.text


def test_the_summary_agrees_with_the_table(study):
    cases, summary = study.cases, study.summary
    within = (cases.speed_error_m_s.abs() <= 100 * 0.3048) & (cases.altitude_error_m.abs() <= 2500 * 0.3048)
    assert summary["success"]["count"] == (within & (cases.status == "arrived")).sum()
    assert summary["results"]["peak_load_g"]["percentiles"]["50"]["value"] == np.sort(cases.peak_load_g)[149]


def test_the_corrected_excess_is_measured_from_the_optimum_that_ends_where_the_flight_did(study):
    scenario = skipline.load_scenario()
    problem = scenario.truth_problem()
    cases = Sampler(scenario.study_dispersions(), planar_inputs(problem.entry), 4, 300).cases(range(12))
    row = study.cases.loc[
        (study.cases.heat_excess_j_m2 - study.cases.corrected_heat_excess_j_m2).abs().idxmax()
    ]
    own = true_problem(problem, cases, row.case)
    ended = own.target._replace(
        speed_m_s=own.target.speed_m_s + row.speed_error_m_s,
        altitude_m=own.target.altitude_m + row.altitude_error_m,
    )
    optimum = solve_optimum(own, solve_optimum(problem))
    moved = solve_optimum(replace(own, target=ended), optimum)
    assert row.optimal_heat_j_m2 == pytest.approx(optimum.heat_j_m2, rel=2e-5)
    correction = row.heat_excess_j_m2 - row.corrected_heat_excess_j_m2
    assert correction == pytest.approx(moved.heat_j_m2 - optimum.heat_j_m2, rel=0.1)


def test_the_perfect_sensor_miss_is_that_of_a_study_with_perfect_sensors(study):
    scenario = skipline.load_scenario(overrides={"dispersions.perfect_sensors": True})
    setup = flight_setup(scenario)
    flown = fly_cases(
        setup,
        Sampler(scenario.study_dispersions(), planar_inputs(setup.problem.entry), 4, 300).cases(range(300)),
    )
    median = study.summary["perfect_sensors"]["altitude_error_m"]["percentiles"]["50"]["value"]
    assert median == np.sort(np.abs(flown["altitude_error_m"]))[149]


def test_a_replay_ends_on_its_row(study, tmp_path, capsys):
    assert main(["replay", str(study.folder), "211", "--json", "--history", str(tmp_path / "h.csv")]) == 0
    row, stored = json.loads(capsys.readouterr().out), study.cases.loc[211]
    assert (row["heat_j_m2"], row["speed_error_m_s"]) == (stored.heat_j_m2, stored.speed_error_m_s)
    history = pd.read_csv(tmp_path / "h.csv")
    assert history.speed_m_s.iloc[0] == pytest.approx(stored.entry_speed_m_s, rel=1e-12)
    assert history.heat_j_m2.iloc[-1] == pytest.approx(stored.heat_j_m2, rel=1e-12)
    with pytest.raises(skipline.InputError, match="0 to 299"):
        skipline.replay(study, 300)


def test_the_folder_alone_flies_the_study_again_with_any_workers_and_chunks(study, tmp_path):
    moved = shutil.copytree(study.folder, tmp_path / "moved")
    again = skipline.montecarlo(
        moved / "inputs/scenario.toml", out=tmp_path / "again", cases=77, seed=4, optimal=5, workers=1
    )
    flown = again.cases.columns[: again.cases.columns.get_loc("optimal_status")]
    pd.testing.assert_frame_equal(again.cases[flown], study.cases[flown].head(77), check_exact=True)
    pd.testing.assert_frame_equal(again.cases.head(5), study.cases.head(5), check_exact=True)


def test_an_edited_copy_of_the_scenario_is_not_replayed(study, tmp_path):
    edited = shutil.copytree(study.folder, tmp_path / "edited") / "inputs/scenario.toml"
    edited.write_text(edited.read_text().replace("drag_mean = 0.88", "drag_mean = 0.89"))
    with pytest.raises(skipline.InputError, match=r"scenario stored in .* changed"):
        skipline.replay(tmp_path / "edited", 0)


def test_the_report_needs_no_other_file(study):
    (study.folder / "report.html").unlink()
    page = skipline.report(study.folder, units="us").read_text(encoding="utf-8")
    assert "100 ft/s and 2,500 ft" in page
    assert re.findall(r'(?:src|href)="([^,"]*)', page) == ["data:image/png;base64"] * 5


def test_listed_entries_fly_undispersed_and_their_labels_stay_text(tmp_path):
    labels = ["+1+A1", SCRIPT, "@SUM(A1)", "plain, with a comma"]
    with (tmp_path / "entries.csv").open("w", newline="") as file:
        rows = [
            [label, 35_000, angle, 400_000] for label, angle in zip(labels, (-6, -6, -6.3, -2), strict=True)
        ]
        csv.writer(file).writerows([["name", "speed (ft/s)", "gamma (deg)", "altitude (ft)"], *rows])
    overrides = {"name": SCRIPT, "description": "{{ 7 * 191 }}"}
    study = skipline.montecarlo(
        out=tmp_path / "out", entries=tmp_path / "entries.csv", overrides=overrides, optimal=0
    )

    assert study.cases.label.tolist() == labels
    assert study.cases.heat_j_m2[0] == study.cases.heat_j_m2[1]
    assert study.cases.status.tolist() == ["arrived"] * 3 + ["skipped_out"]
    assert study.summary["success"]["rate"] == 0.75
    assert skipline.replay(study, 2).label == "@SUM(A1)"
    assert pd.read_csv(study.folder / "cases.csv").label.tolist() == [
        "'+1+A1",
        SCRIPT,
        "'@SUM(A1)",
        labels[3],
    ]
    page = (study.folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert "{{ 7 * 191 }}" in page


def test_the_ranking_finds_the_dispersions_that_are_on(tmp_path):
    off = ("entry_speed", "entry_flight_path_angle", "entry_altitude", "lift", "drag", "density")
    overrides = {f"dispersions.{key}": None for key in off} | {"entry.flight_path_angle": "-6.2 deg"}
    drivers = skipline.montecarlo(out=tmp_path, overrides=overrides, cases=10, optimal=0).summary["drivers"]
    leader = drivers["peak_load_g"]["ranking"][0]
    assert leader["dispersions"] == ["density_noise"]
    assert leader["alone"] > 0.9 > 0.1 > drivers["peak_load_g"]["unexplained"]


def test_a_study_in_which_no_flight_arrives_still_reports(tmp_path, capsys):
    shallow = ["--set", "entry.flight_path_angle=-2 deg", "-n", "5", "--optimal", "0"]
    assert main(["montecarlo", "--out", str(tmp_path), *shallow]) == 0
    assert re.search(r"Skipped out +5 +100.0", capsys.readouterr().out)


def test_an_impossible_draw_fails_its_own_case_only():
    setup = flight_setup(skipline.load_scenario(), None)
    sampler = Sampler(
        Dispersions({"actuator_lag_s": Normal(0.05, 0.1)}), planar_inputs(setup.problem.entry), 0, 12
    )
    job = StudyJob(PlanarModel(setup, Tolerance(30.0, 760.0)), sampler, 12)
    job = replace(job, start=starting_optimum(job))
    table = evaluate_chunk(job, range(12)).to_pandas()
    impossible = table.actuator_lag_s < 0
    assert 0 < impossible.sum() < 12
    assert table.status.tolist() == np.where(impossible, "impossible_draw", "arrived").tolist()
    assert table.optimal_status.tolist() == np.where(impossible, "not_found", "found").tolist()
    assert table.success.tolist() == (~impossible).tolist()
    alone = int(impossible.idxmax())
    assert evaluate_chunk(job, range(alone, alone + 1)).equals(evaluate_chunk(job, range(12)).slice(alone, 1))


def test_run_montecarlo_uses_a_fresh_folder_each_time(tmp_path, monkeypatch, capsys):
    script = Path(__file__).parents[2] / "run_montecarlo.py"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [script.name, "-n", "20", "--optimal", "2"])
    for _ in range(2):
        with pytest.raises(SystemExit, match="0"):
            runpy.run_path(str(script), run_name="__main__")
        assert "Corrected heat excess" in capsys.readouterr().out
    assert len(list(tmp_path.glob("results/*/report.html"))) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-n", "1e12"], "from 1 to 100,000,000"),
        (["-n", "0"], "from 1 to 100,000,000"),
        (["-n", "2.5"], '"2.5"'),
        (["--seed", "-1"], "the seed"),
        (["--optimal", "some"], '"some"'),
        (["--workers", "0"], "workers"),
        (["--resume", "--overwrite"], "not both"),
        (["--entries", "list.csv", "-n", "5"], "not both"),
        (["--set", "success.speed_tolerance=-1 m/s"], "speed_tolerance"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(tmp_path, capsys, arguments, message):
    assert main(["montecarlo", "--out", str(tmp_path / "out"), *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())
