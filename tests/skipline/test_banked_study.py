"""A banked capsule's study: ellipses, report, maps, replay and resuming."""

import json
import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import skipline
from skipline.cli import main

KML = {"k": "http://www.opengis.net/kml/2.2"}


@pytest.fixture(scope="module")
def aimed(tmp_path_factory):
    bank = {
        "times": ["80 s", "90 s", "104.1 s", "120.1 s"],
        "angles": ["45 deg", "70.565 deg", "70.565 deg", "-70.565 deg"],
    }
    overrides = {"dispersions.scale": 0.05, "dispersions.sampling": "sobol", "guidance.bank": bank}
    return skipline.montecarlo(
        "apollo-11", out=tmp_path_factory.mktemp("aimed"), cases=1000, overrides=overrides
    )


@pytest.fixture
def no_pages(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("skipline.api.montecarlo.write_report", lambda *arguments: None)
    monkeypatch.setattr("sim.campaign.study.rank_drivers", lambda *arguments: {})


def inside(study, percent):
    ellipses, cases = study.summary["ellipses"], study.cases
    offsets = cases.downrange_error_m + 1j * cases.crossrange_error_m
    offsets -= complex(ellipses["centre_downrange_m"], ellipses["centre_crossrange_m"])
    along, size = (
        offsets.to_numpy() * np.exp(-1j * math.radians(ellipses["turn_deg"])),
        ellipses["by_percent"][percent],
    )
    return (np.hypot(along.real / size["semi_major_m"], along.imag / size["semi_minor_m"]) < 1 + 1e-9) & (
        cases.status == "arrived"
    )


def test_success_is_within_the_circle_and_the_load_limit(aimed):
    cases = aimed.cases
    assert cases.miss_distance_m.tolist() == pytest.approx(
        np.hypot(cases.downrange_error_m, cases.crossrange_error_m).tolist()
    )
    assert cases.success.tolist() == ((cases.miss_distance_m <= 2500) & (cases.peak_load_g <= 8)).tolist()
    assert 0 < aimed.summary["success"]["count"] < 1000 and aimed.summary["tolerance"]["load_g"] == 8
    for name in ("downrange_error_m", "crossrange_error_m"):
        assert cases[name].tolist() == pytest.approx(
            (cases[f"guidance_{name}"] + cases[f"navigation_{name}"]).tolist()
        )


def test_each_ellipse_holds_its_share_and_lies_along_the_flight(aimed):
    assert [inside(aimed, percent).sum() for percent in ("50", "99", "99.9")] == [500, 990, 999]
    ellipses = aimed.summary["ellipses"]
    assert ellipses["centre_latitude_deg"] == pytest.approx(aimed.cases.final_latitude_deg.mean(), abs=1e-3)
    east = aimed.cases.final_longitude_deg * math.cos(math.radians(13.3))
    assert math.tan(math.radians(ellipses["azimuth_deg"])) == pytest.approx(
        east.std() / aimed.cases.final_latitude_deg.std(), rel=0.05
    )


def test_an_ellipse_does_not_hide_failed_flights(no_pages):
    study = skipline.montecarlo(
        "stardust",
        out="s",
        cases=200,
        overrides={"entry.flight_path_angle": "-6.3 deg", "dispersions.entry_flight_path_angle": "0.3 deg"},
    )
    assert 100 < study.summary["arrived"]["count"] < 198
    assert inside(study, "50").sum() == 100 and study.summary["ellipses"]["by_percent"]["99"] is None


def test_an_unguided_capsule_gets_its_landing_ellipse(tmp_path, capsys):
    assert main(["montecarlo", "stardust", "-n", "200", "--out", str(tmp_path), "--units", "us"]) == 0
    assert "Landing ellipses" in capsys.readouterr().out
    study = skipline.load_study(tmp_path)
    assert study.summary["success"]["count"] == 200 and study.cases.miss_distance_m.isna().all()
    assert study.summary["ellipses"]["azimuth_deg"] == pytest.approx(90, abs=3)
    assert {"track.png", "ellipses.png"} <= {path.name for path in tmp_path.iterdir()}


def test_the_page_has_the_ground_and_the_histories(aimed):
    page = (aimed.folder / "report.html").read_text("utf-8")
    assert all(
        words in page for words in ("ground tracks", "99.9 % ellipses", "Landing ellipses", "within 2,500 m")
    )
    assert ["time_s", "bank_deg"] in aimed.summary["declared"]["path_axes"]


def test_a_replay_is_its_row_and_ends_there(aimed, caplog):
    flown, row = skipline.replay(aimed, 123), aimed.cases.iloc[123]
    assert "differs" not in caplog.text
    end = flown.history.iloc[-1]
    assert (end.latitude_deg, end.longitude_deg, end.heat_j_m2, end.speed_m_s) == pytest.approx(
        (row.final_latitude_deg, row.final_longitude_deg, row.heat_j_m2, 250), rel=1e-6
    )
    assert flown.history.load_g.max() == pytest.approx(row.peak_load_g, rel=1e-3)


def test_an_interrupted_study_resumes_to_the_same_table_on_any_workers(no_pages):
    def stop(task, done, total):
        if done and task == "Flying":
            raise KeyboardInterrupt

    whole = skipline.montecarlo("msl", out="whole", cases=4200, optimal=3, workers=2)
    with pytest.raises(KeyboardInterrupt):
        skipline.montecarlo("msl", out="cut", cases=4200, optimal=3, workers=1, progress=stop)
    resumed = skipline.montecarlo(out="cut", resume=True, workers=1)
    pd.testing.assert_frame_equal(resumed.cases, whole.cases, check_exact=True)


def test_listed_entries_are_flown_and_replayed(no_pages):
    Path("e.csv").write_text(
        "case,inertial speed (m/s),fpa (deg),altitude (ft)\n"
        "A&B,11032.05,-6.48,400000\nsteep,11032,-7,400000\n"
    )
    study = skipline.montecarlo("apollo-11", out="s", entries="e.csv")
    assert study.cases.heat_j_m2[0] == pytest.approx(skipline.fly("apollo-11").heat_j_m2)
    assert skipline.replay("s", 1).label == "steep"
    study.save_map("ends.kml")
    assert "A&B" in [value.text for value in ElementTree.parse("ends.kml").iterfind(".//k:value", KML)]


def test_the_end_points_are_written_as_geojson(aimed, tmp_path):
    aimed.save_map(tmp_path / "ends.geojson")
    features = json.loads((tmp_path / "ends.geojson").read_text())["features"]
    target, ends = features[0], [one for one in features if one["properties"]["kind"] == "end"]
    assert target["geometry"]["coordinates"] == pytest.approx([-169.15, 13.30])
    assert len(ends) == 1000 and len(features) == 1004
    row = aimed.cases.iloc[7]
    assert ends[7]["geometry"]["coordinates"] == [
        row.final_longitude_deg,
        row.final_latitude_deg,
        row.final_altitude_m,
    ]


def test_a_track_is_cut_at_the_date_line_in_geojson_and_whole_in_kml(no_pages, capsys):
    assert main(["fly", "apollo-11", "--track", "t.geojson", "--history", "h.csv"]) == 0
    (track,) = json.loads(Path("t.geojson").read_text())["features"]
    west, east = track["geometry"]["coordinates"]
    assert (
        west[0] == pytest.approx([171.96, -3.19, 121920])
        and west[-1] == [180, *east[0][1:]]
        and east[0][0] == -180
    )
    skipline.fly("apollo-11").save_track("t.kml")
    assert len(ElementTree.parse("t.kml").find(".//k:coordinates", KML).text.split()) == len(
        pd.read_csv("h.csv")
    )
    for arguments, cause in (
        (["fly", "--track", "p.kml"], "no track"),
        (["fly", "msl", "--track", "p.shp"], ".kml"),
    ):
        assert main(arguments) == 2 and cause in capsys.readouterr().err
