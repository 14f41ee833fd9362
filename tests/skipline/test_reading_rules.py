"""Users' files: which way angles count, numbers against the world, and what the output says was read."""

import logging
from pathlib import Path

import numpy as np
import pytest

import skipline
from skipline import InputError
from skipline.vehicles.kind import vehicle_of

CONVENTION = "# frame: relative\n# horizon: geodetic\n# latitude_kind: geodetic\n"
MOTION = "speed (m/s),fpa (deg),altitude (km)"
PLACE = "latitude (deg),longitude (deg),azimuth (deg)"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text, name="table.csv"):
    Path(name).write_text(text + "\n", "utf-8")
    return name


def listed(headings, cells, comment="", name="stardust", columns=None):
    """The latitude, longitude and azimuth that are flown."""
    text = f"{CONVENTION}{comment}\n{MOTION},{headings}\n12000,-9,125,{cells}"
    scenario = skipline.load_scenario(
        name, {"entry.frame": "relative", "entry.horizon": "geodetic", "entry.latitude_kind": "geodetic"}
    )
    return vehicle_of(scenario).read_entries(written(text), columns).entries[0, 3:].tolist()


def schedule(text, **picks):
    return skipline.load_scenario("apollo-11", {"guidance.bank": {"file": written(text), **picks}})


@pytest.mark.parametrize(
    "text",
    [
        "24.5°S",
        "24.5 °s",
        "24.5 deg S",
        "24.5 degS",
        "24.5S",
        "S 24.5",
        "24°30'S",
        "-24°30'",
        "24°30\u203200\u2033 south",
        "-24.5 degs",
        "-24.5 DEGREES",
    ],
)
def test_a_scenario_takes_a_latitude_as_navigators_write_it(text):
    assert skipline.load_scenario("stardust", {"entry.latitude": text}).entry.latitude_deg == -24.5


def test_every_place_in_a_scenario_takes_its_own_points():
    keys = {"target.latitude": "13°18'N", "target.longitude": "169°09'W", "entry.longitude": "171.96 E"}
    scenario = skipline.load_scenario("apollo-11", keys | {"dispersions.entry_latitude.mean": "3°S"})
    assert (scenario.target.latitude_deg, scenario.target.longitude_deg) == (13.3, -169.15)
    assert (scenario.entry.longitude_deg, scenario.dispersions.entry_latitude.mean) == (171.96, -3)


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("latitude", "24.5°W", "give N or S"),
        ("longitude", "24.5°S", "give E or W"),
        ("azimuth", "24.5°S", "give a signed number"),
        ("latitude", "-24.5°S", "both a minus sign"),
        ("latitude", "24°75'S", "60 or more"),
    ],
)
def test_a_point_that_does_not_belong_is_refused(key, text, cause):
    with pytest.raises(InputError, match=f"entry.{key}.*{cause}"):
        skipline.load_scenario("stardust", {f"entry.{key}": text})


@pytest.mark.parametrize(
    ("headings", "cells", "comment"),
    [
        ("latitude (°S),longitude (°W),azimuth (deg)", "24.5,118,80", ""),
        ("latitude (°N),longitude (°E),azimuth (deg E of N)", "-24.5,-118,80", ""),
        ("lat_degS,lon_deg_W,az_deg", "24.5,118,80", ""),
        ("South latitude (deg),West longitude (deg),azimuth (deg north of east)", "24.5,118,10", ""),
        ("latitude [deg] (+N/-S),longitude [deg] (west),azimuth [deg] (CCW from east)", "-24.5,118,10", ""),
        (
            '"lat (deg, S+)","lon (deg, east negative)",azimuth (deg) (clockwise from south)',
            "24.5,118,260",
            "",
        ),
        ("lat (deg S/N),lon (deg W/E),azimuth (deg)", "-24.5,-118,80", ""),
        ("latitude,longitude,azimuth (deg)", "24°30'S,118 W,80", ""),
        ("latitude (°S),longitude (deg),azimuth (deg)", "24.5°S,W118.0,80", ""),
        ("latitude (deg),N/S,longitude (deg),E/W,azimuth (deg)", "24.5,S,118,W,80", ""),
        (f"{PLACE},lat_hemisphere,lon_sign", "24.5,118,80,south,-1", ""),
        (PLACE, "-24.5,118,10", "# longitude is positive west\n# azimuth is counter-clockwise from east"),
    ],
)
def test_a_list_may_count_its_angles_either_way(headings, cells, comment):
    assert listed(headings, cells, comment) == pytest.approx([-24.5, -118, 80])


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        (PLACE.replace("azimuth (deg)", "azimuth (deg) (from east)"), "1,2,3", '"from east", which is not'),
        (PLACE.replace("latitude (deg)", "latitude (deg) (co)"), "1,2,3", "not understood"),
        (PLACE.replace("azimuth (deg)", "azimuth (deg/s)"), "1,2,3", "not a unit of angle"),
        (PLACE.replace("latitude", "-latitude"), "1,2,3", "may be the latitude"),
        (PLACE, "24.5W,2,3", "line 6.*give N or S"),
        (f"{PLACE},lat_sign", "-24.5,2,3,S", "line 6.*keep one"),
        (f"{PLACE},lat_sign", "24.5,2,3,low", "line 6.*is not north or south"),
    ],
)
def test_an_angle_that_is_not_understood_is_refused(headings, cells, cause):
    with pytest.raises(InputError, match=f"table.csv.*{cause}"):
        listed(headings, cells)


def test_a_picked_column_keeps_the_way_that_it_counts():
    headings, picks = "latitude (deg),sub (deg W),heading (deg)", {"longitude": 5, "azimuth": 6}
    assert listed(headings, "1,118,80", columns=picks) == pytest.approx([1, -118, 80])


def test_a_planetographic_longitude_counts_west_except_on_earth():
    """IAU Working Group on Cartographic Coordinates (Archinal and others, 2018), section 6."""
    headings = PLACE.replace("longitude", "planetographic longitude")
    assert listed(headings, "-4,233.28,93", name="msl")[1] == pytest.approx(126.72)
    assert listed(headings.replace("longitude", "east longitude"), "-4,233.28,93", name="msl")[1] == 233.28
    assert listed(headings, "-4,233.28,93")[1] == 233.28


@pytest.mark.parametrize(
    "comment", ["our longitudes run westward, mostly", "All speeds are inertial.", "angles in tenths"]
)
def test_prose_of_a_direction_or_a_factor_is_quoted_and_changes_nothing(comment, caplog):
    assert listed(PLACE, "1,2,3", f"# {comment}") == [1, 2, 3]
    assert [comment in message for message in caplog.messages] == [True]


def test_the_output_says_what_was_read_and_names_every_unused_column(caplog):
    caplog.set_level(logging.INFO, "skipline")
    listed(
        f"{PLACE.replace('longitude (deg)', 'lon (rad W)')},mass (kg),nav_error_m", "1,2,3,45,100", "# by Ann"
    )
    assert 'column "lon (rad W)" as the longitude in rad west positive' in caplog.text
    warnings = [record.getMessage() for record in caplog.records if record.levelno == logging.WARNING]
    assert warnings[0].endswith('unused columns: "mass (kg)", "nav_error_m"') and "Ann" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "t_s,sigma_deg\n0,20\n90,65\n240,-65",
        "time,bank\n0 s,20 deg\n90 s,65 deg\n240 s,-65 deg",
        "time,bank\n0 min,20°\n1.5 min,65°\n4 min,-65°",
        "time (s),bank [deg] (left positive)\n0,-20\n90,-65\n240,65",
        "time (s),bank (deg) (+ = left)\n0,-20\n90,-65\n240,65",
        "time (s),bank (deg) (negative left)\n0,20\n90,65\n240,-65",
        "time (s),bank (deg),side\n0,20,R\n90,65,R\n240,65,L",
        "# bank left, after the peak\ntime (s),bank (deg)\n0,20\n90,65\n240,-65",
        "# bank is positive to the left\ntime (s),bank (deg)\n0,-20\n90,-65\n240,65",
    ],
)
def test_a_schedule_is_read_as_it_comes(text):
    bank = schedule(text).guidance.bank
    assert (bank.times_s, bank.angles_deg) == ((0, 90, 240), (20, 65, -65))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time (s),bank (deg)\n5400,0\n5480,70", "5,400 to 5,480 s, and times count from entry"),
        ("speed (m/s),bank (deg)\n11,0\n3,70", "11 to 3 m/s"),
        ("# frame: inertial\nspeed (m/s),bank (deg)\n11000,0\n3000,70", '"frame: inertial"'),
    ],
)
def test_a_schedule_that_may_be_meant_otherwise_warns(text, warning, caplog):
    schedule(text)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("heading", "places", "column"),
    [("time (s)", (0, 120, 120), "time_s"), ("v (m/s)", (9e3, 7e3, 7e3), "speed_m_s")],
)
def test_a_place_given_twice_is_a_step(heading, places, column):
    rows = "\n".join(f"{place},{bank}" for place, bank in zip(places, (60, 60, -60), strict=True))
    free = {"vehicle.roll_rate": None, "vehicle.roll_acceleration": None}
    path = skipline.fly(schedule(f"{heading},bank (deg)\n{rows}").with_overrides(free)).history
    step = int(np.argmax((path[column] - places[1]) * np.sign(places[1] - places[0]) > 0))
    assert path.bank_deg[:step].to_numpy() == pytest.approx(60)
    assert path.bank_deg[step + 1 :].to_numpy() == pytest.approx(-60)


def mars_table(changes):
    """With a scale height of 10 km, and some rows multiplied."""
    rows = (f"{km},{0.016 * np.exp(-km / 10) * changes.get(km, 1):.5e}" for km in range(0, 151))
    return written("altitude (km),density (kg/m3)\n" + "\n".join(rows))


@pytest.mark.parametrize("changes", [{150: 1.2}, {150: 3.5}, {148: 2.5}, {149: 0.6, 150: 0.7}, {0: 0.8}])
def test_a_wave_at_the_end_of_a_table_does_not_change_the_speed_of_sound(changes, caplog):
    """In isothermal air it is sqrt(gamma g H)."""
    scenario = skipline.load_scenario("msl", {"truth.atmosphere": mars_table(changes)})
    assert ("thickens with height" in caplog.text) == (148 not in changes)
    path = skipline.fly(scenario).history
    peak = path.iloc[path.load_g.argmax()]
    sound_m_s = np.sqrt(scenario.planet.heat_capacity_ratio * 3.66 * 10e3)
    assert peak.speed_m_s / peak.mach == pytest.approx(sound_m_s, rel=0.02)
    below, bottom, top, above = scenario.truth.atmosphere.build().density_kg_m3([-20e3, 0, 150e3, 200e3])
    assert below > 3 * bottom and above < top / 10


@pytest.mark.parametrize(
    ("name", "air", "factor", "words"),
    [
        ("stardust", "us1976", 1000, "1,000 times denser than the mean air of Earth"),
        ("lunar-return", "us1976", 0.1, "10 times thinner than the mean air of Earth"),
        ("msl", "mars", 10, "10 times denser than the mean air of Mars"),
        ("msl", "mars", 2, None),
    ],
)
def test_air_far_from_its_planets_mean_is_named(name, air, factor, words, caplog):
    heights_km = np.arange(0, 131, 10)
    rows = zip(
        heights_km, factor * skipline.load_atmosphere(air).density_kg_m3(1e3 * heights_km), strict=True
    )
    table = written("altitude (km),density (kg/m3)\n" + "\n".join(f"{km},{value}" for km, value in rows))
    skipline.load_scenario(name, {"atmosphere": table})
    skipline.load_atmosphere(table)
    assert [words in message for message in caplog.messages] == [True] * (2 if words else 0)


def test_a_file_of_many_profiles_says_so_and_any_one_can_be_flown(caplog):
    rows = (f"{km},{mean},{mean * share}" for share in (1.1, 0.9, 1.2) for km, mean in ((0, 1.2), (40, 4e-3)))
    table = written("Height_km,Density_kgm3,PerturbedDensity_kgm3\n" + "\n".join(rows))
    assert skipline.load_atmosphere(table).density_kg_m3(0) == pytest.approx(1.2)
    assert (
        "3 profiles" in caplog.text and 'density_column to "PerturbedDensity_kgm3" and profile' in caplog.text
    )
    picked = {"density_column": "PerturbedDensity_kgm3"}
    assert skipline.load_atmosphere(table, profile=2, **picked).density_kg_m3(0) == pytest.approx(1.08)
    for options, cause in (
        (picked, "holds 3 profiles"),
        ({"profile": 4}, "no profile 4"),
        ({"profile": "a"}, "whole"),
    ):
        with pytest.raises(InputError, match=cause):
            skipline.load_atmosphere(table, **options)
