import numpy as np
import pytest

import skipline
from skipline import InputError
from skipline.cli import main
from skipline.readers.entries import read_entries

STATE = [[10668, -5.75, 121920]]
PLAIN = "case,speed (m/s),fpa (deg),altitude (km)\n"
BOTH_FRAMES = (
    "Inertial Velocity (km/s),Inertial FPA (deg),Relative Velocity (km/s),Relative FPA (deg),alt_km\n"
    "11.03,-5.56,10.668,-5.75,121.92\n"
)


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "entries.csv").write_text(content)
        return tmp_path / "entries.csv"

    return write


@pytest.mark.parametrize(
    ("content", "frame"),
    [
        (
            "Inertial Velocity (km/s),Inertial FPA (deg),Geodetic Altitude (km)\n10.668,-5.75,121.92\n",
            "inertial",
        ),
        ("Vrel_kms,flight_path_deg,h_km\n10.668,-5.75,121.92\n", "relative"),
        ("speed (km/s),inertial speed (km/s),fpa_deg,h_km\n10.668,11,-5.75,121.92\n", None),
        ("V (inertial) [km/s],V (Earth-relative) [km/s],fpa_deg,h_km\n11,10.668,-5.75,121.92\n", "relative"),
        (BOTH_FRAMES, "relative"),
        ("speed (1000 ft/s),fpa (deg),altitude (10^3 ft)\n35,-5.75,400\n", None),
        ("# speed in 1000 ft/s, altitude in thousands of feet\nspeed,fpa_deg,altitude\n35,-5.75,400\n", None),
        ("   speed_m_s  fpa_deg  alt_km\n0  10668  -5.75  121.92\n", None),
    ],
)
def test_headings_and_frames(content, frame, file, caplog):
    entries = read_entries(file(content))
    np.testing.assert_allclose(entries.states, STATE)
    assert entries.frame == frame
    assert ("does not rotate" in caplog.text) == (frame == "inertial")


def test_the_angle_follows_the_frame_of_a_picked_speed(file):
    entries = read_entries(file(BOTH_FRAMES), {"speed": "Inertial Velocity"})
    np.testing.assert_allclose(entries.states, [[11030, -5.56, 121920]])


def test_columns_are_picked_by_name_or_number_and_may_be_given_a_unit(file):
    columns = {"speed": "u:km/s", "flight_path_angle": 3, "altitude": "4:1000 ft", "case": "tag"}
    entries = read_entries(file("tag,u,dive (deg),top\nx,10.668,-5.75,400\n"), columns)
    np.testing.assert_allclose(entries.states, STATE)
    assert entries.labels == ("x",)


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("Vrel_kms,inertial_fpa_deg,h_km\n10.6,-5.7,121\n", None, "one is inertial and one relative"),
        (PLAIN.replace("(km)", "(km x 10)") + "a,10668,-5.75,12.192\n", None, "seems to be scaled"),
        ("u,fpa_deg,h_km\n10.6,-5.7,121\n", None, "--entry-column speed=COLUMN"),
        (BOTH_FRAMES, {"sped": 1}, 'did you mean "speed"'),
        (BOTH_FRAMES, {"speed": 9}, "does not pick one column"),
        (BOTH_FRAMES, {"speed": "1:kg"}, "not a unit of speed"),
        (BOTH_FRAMES, {"speed": 2}, "cannot be both"),
    ],
)
def test_refusals_name_the_cause(content, columns, message, file):
    with pytest.raises(InputError, match=message):
        read_entries(file(content), columns)


@pytest.mark.parametrize("remark", ["# altitude x 10", "Angles are multiplied by 10", "# frame: inertial"])
def test_a_remark_of_a_factor_or_a_direction_is_quoted(remark, file, caplog):
    np.testing.assert_allclose(read_entries(file(f"{PLAIN}a,10668,-5.75,121.92\n{remark}\n")).states, STATE)
    assert remark.removeprefix("# ") in caplog.text


def test_a_label_may_span_lines(file):
    content = PLAIN + '"first, 1\n\n# ""second""  line",10668,-6,121\nb,10668,-6,121\n'
    assert read_entries(file(content)).labels == ('first, 1\n\n# "second"  line', "b")


def test_unusual_values_are_pointed_out_once(file, caplog):
    read_entries(file(PLAIN + "a,10668,6.2,121\nb,10668,5.9,121\nc,350,-6,121\n"))
    speed, angle = caplog.messages
    assert "line 4" in speed and "350 m/s is far outside" in speed
    assert "line 2" in angle and "descent is negative" in angle


@pytest.mark.parametrize("command", ["montecarlo", "compare", "corridor"])
def test_every_command_passes_its_choice_to_the_reader(command, file, tmp_path, capsys):
    arguments = [command, "--out", str(tmp_path / "out"), "--entry-column", "speed=nothing"]
    assert main([*arguments, "--entries", str(file(BOTH_FRAMES))]) == 2
    assert '"nothing" does not pick one column' in capsys.readouterr().err
    assert main(arguments) == 2
    assert "give entries too" in capsys.readouterr().err


def test_a_study_flies_the_picked_columns(file, tmp_path):
    path = file(BOTH_FRAMES)
    study = skipline.montecarlo(
        out=tmp_path / "study", entries=path, entry_columns={"speed": 1}, optimal=0, workers=1
    )
    assert study.cases["entry_speed_m_s"].tolist() == [11030]
