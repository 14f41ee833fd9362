"""solve, corridor, fit and fly, from the command line."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from independent import BTU_FT2

import skipline
from skipline.cli import main

HISTORY_FIELDS = [
    "time_s",
    "speed_m_s",
    "flight_path_angle_deg",
    "altitude_m",
    "range_m",
    "control_deg",
    "heat_j_m2",
]
SMALL = {"corridor.cases": 120, "fit.stations": 200, "fit.degree": 3}


def result_of(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def error_of(capsys, status, *arguments):
    assert main([*map(str, arguments)]) == status
    output = capsys.readouterr()
    (line,) = (line for line in output.err.splitlines() if not line.startswith("compiling"))
    assert not output.out
    return line


@pytest.fixture(scope="module")
def small_data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corridor") / "data"
    skipline.corridor(skipline.load_scenario(overrides=SMALL), out=folder)
    return folder


@pytest.mark.parametrize(("command", "tolerance"), [("solve", 0.5), ("fly", 3)])
def test_solve_and_fly_give_the_heat_and_a_history(capsys, tmp_path, command, tolerance):
    result = result_of(capsys, command, "--set", "entry.speed=35750 ft/s", "--history", tmp_path / "path.csv")
    history = pd.read_csv(tmp_path / "path.csv")
    assert result["status"] == "arrived"
    assert result["heat_j_m2"] / BTU_FT2 == pytest.approx(31862.15, abs=tolerance)
    assert list(history)[:7] == HISTORY_FIELDS
    assert history.heat_j_m2.iloc[-1] == pytest.approx(result["heat_j_m2"], rel=1e-9)


def test_a_small_corridor_makes_a_law_that_flies(capsys, small_data, tmp_path):
    fitted = result_of(capsys, "fit", small_data, "--out", tmp_path / "small.law")
    assert fitted["held_out_arcs"] > 50
    assert 0.05 < fitted["held_out_median_error_deg"] < 3
    flown = result_of(capsys, "fly", "--law", tmp_path / "small.law")
    assert abs(flown["speed_error_m_s"]) < 10 and abs(flown["altitude_error_m"]) < 150


def test_the_map_does_not_depend_on_the_workers_or_on_being_saved(small_data):
    stored = skipline.load_corridor(small_data)
    again = skipline.corridor(stored.scenario, workers=1)
    pd.testing.assert_frame_equal(again.paths, stored.paths, check_exact=True)
    np.testing.assert_array_equal(again.cases.optimal_heat_j_m2, stored.cases.optimal_heat_j_m2)


def test_an_entry_with_no_optimum_is_recorded_and_the_map_goes_on(capsys, tmp_path):
    entries = tmp_path / "entries.csv"
    entries.write_text("speed (ft/s),angle (deg),altitude (ft)\n35000,-3,400000\n35000,-7.65,400000\n")
    skipped, solved = result_of(capsys, "corridor", "--entries", entries, "--out", tmp_path / "data")[
        "entries"
    ]
    assert skipped["status"] == "no_optimum" and "of the way" in skipped["reason"]
    assert solved["optimal_heat_j_m2"] / BTU_FT2 == pytest.approx(28635.44, abs=0.5)
    assert set(skipline.load_corridor(tmp_path / "data").paths.case) == {1}
    assert "too few" in error_of(capsys, 2, "fit", tmp_path / "data", "--out", tmp_path / "no.law")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["solve", "--set", "target.range=100 mi"], 1, "unreachable"),
        (["solve", "--set", "entry.speed=35000 ft"], 2, "not a unit of speed"),
        (["fly", "--set", "entry.sped=35000 ft/s"], 2, "entry.speed"),
        (["fly", "--law", "luna"], 2, "lunar-return"),
        (["corridor", "--set", "target.range=100 mi"], 1, "unreachable"),
        (["corridor", "--set", "limits.control=30 deg"], 2, "limits.load only"),
        (["design", "--set", "target.range=100 mi"], 1, "unreachable"),
        (["fit", "nowhere"], 2, "not corridor data"),
    ],
)
def test_a_failure_is_one_line_and_leaves_nothing(capsys, tmp_path, arguments, status, cause):
    option = "--history" if arguments[0] in ("solve", "fly") else "--out"
    assert cause in error_of(capsys, status, *arguments, option, tmp_path / "result")
    assert not list(tmp_path.iterdir())


def test_a_damaged_law_or_damaged_data_is_named(capsys, small_data, tmp_path):
    (tmp_path / "cut.law").write_bytes(skipline.load_law().to_bytes()[:5000])
    assert "cut.law is damaged" in error_of(capsys, 2, "fly", "--law", tmp_path / "cut.law")
    copy = shutil.copytree(small_data, tmp_path / "data")
    (copy / "paths.parquet").write_bytes((copy / "paths.parquet").read_bytes()[:-9])
    assert "checksum" in error_of(capsys, 2, "fit", copy, "--out", tmp_path / "new.law")
    (copy / "cases.csv").write_text((copy / "cases.csv").read_text().replace(",", ";"))
    assert "cases.csv was changed" in error_of(capsys, 2, "fit", copy, "--out", tmp_path / "new.law")


def test_corridor_does_not_write_over_other_files(capsys, tmp_path):
    (tmp_path / "cases.csv").write_text("mine")
    assert "not corridor data" in error_of(capsys, 2, "corridor", "--out", tmp_path)
    assert (tmp_path / "cases.csv").read_text() == "mine"


def test_a_law_flown_outside_its_design_says_so(caplog):
    flown = skipline.fly(skipline.load_scenario(overrides={"vehicle.mass": "5000 kg"}))
    assert not flown.law_fits_scenario
    assert "not designed for this scenario, which differs in vehicle.mass" in caplog.text
    assert not skipline.fly(skipline.load_scenario(overrides={"entry.speed": "7.6 km/s"})).law_fits_scenario
    assert "differs in entry.speed" in caplog.text
    caplog.clear()
    assert skipline.fly(skipline.load_scenario(overrides={"truth.atmosphere": "us1976"})).law_fits_scenario
    assert not caplog.text


def test_leaving_the_atmosphere_table_is_never_silent(caplog, tmp_path):
    rows = "".join(f"{km},{1.225 * np.exp(-km / 7.1628)}\n" for km in range(0, 101, 5))
    (tmp_path / "air.csv").write_text("altitude (km),density (kg/m^3)\n" + rows)
    flown = skipline.fly(skipline.load_scenario(overrides={"truth.atmosphere": tmp_path / "air.csv"}))
    assert flown.left_atmosphere_table and "beyond the atmosphere table" in caplog.text
    assert flown.heat_j_m2 == pytest.approx(skipline.fly().heat_j_m2, rel=1e-5)
