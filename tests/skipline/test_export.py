import errno
import hashlib
import json
import math
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skipline
from benchmarks.c_flights import SANITIZED, CComputer, gcc, report_entries
from benchmarks.exported_c import compiled_bytes
from guidance.model.forces import Forces
from guidance.model.planar.state import State
from guidance.onboard.planar.navigator import Reading
from skipline.cli import main
from skipline.exporter import literals
from skipline.vehicles.planar.bench import PythonComputer, fly_on_bench

ROOT = Path(__file__).parents[2]
ARRIVED, BAD_READING, LOST = 1, 8, 16
ENTRY, THIN_AIR = State(10668.0, -0.1, 121920.0, 0.0), Forces(0.001, 0.01)
QUICK = {"guidance.interval": "5 s"}


@pytest.fixture(scope="module", params=["double", "float"])
def export(request, tmp_path_factory):
    return skipline.export(out=tmp_path_factory.mktemp(request.param), precision=request.param)


@pytest.fixture(scope="module")
def computer(export):
    return CComputer(Path(export["out"]), export["precision"])


def selftest(folder, options=""):
    gcc(folder, f"{options} skipline.c selftest.c -lm -o selftest")
    return subprocess.run(["./selftest"], cwd=folder, capture_output=True, text=True)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_selftest_passes_and_stays_inside_its_tables(export):
    result = selftest(Path(export["out"]), "-O0 -fsanitize=address,undefined -fno-sanitize-recover=all")
    assert result.returncode == 0, result.stdout + result.stderr
    assert hashlib.sha256((ROOT / "fits/laws/lunar-return.law").read_bytes()).hexdigest() in result.stdout
    assert int(re.search(r"PASS, (\d+) calls", result.stdout)[1]) > 500


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [("skipline.c", "twice * following", "twice * value"), ("skipline_law.h", "= 9.806", "= 9.816")],
)
def test_the_selftest_notices_damage(export, tmp_path, name, right, wrong):
    folder = shutil.copytree(export["out"], tmp_path / "copy")
    (folder / name).write_text((folder / name).read_text().replace(right, wrong))
    result = selftest(folder, "-O0")
    assert (result.returncode, "FAIL" in result.stdout) == (1, True)


@pytest.mark.parametrize("precision", ["double", "float"])
def test_under_the_sanitizers_bad_input_gets_a_status_and_a_safe_control(tmp_path, precision):
    skipline.export(
        "crew-10g", out=tmp_path, precision=precision, overrides={"guidance.longest_interval": "4 s"}
    )
    shutil.copy(ROOT / "tests" / "c" / "hostile_planar.c", tmp_path)
    gcc(tmp_path, f"{SANITIZED} skipline.c hostile_planar.c -lm -o hostile")
    result = subprocess.run(["./hostile"], cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "PASS\n"), result.stderr


def test_it_has_no_globals_and_needs_only_libm(export):
    folder = Path(export["out"])
    sizes = compiled_bytes(folder)
    assert sizes["global_bytes"] == 0
    assert sizes["constant_bytes"] == pytest.approx(export["table_bytes"], abs=600)
    needed = subprocess.check_output(["nm", "-u", "-j", "skipline.o"], cwd=folder, text=True).split()
    suffix = "f" if export["precision"] == "float" else ""
    assert set(needed) <= {name + suffix for name in ("sin", "cos", "sincos", "exp", "log", "sqrt", "floor")}


def test_the_float_navigator_does_not_drift_at_short_intervals(tmp_path):
    overrides = {"guidance.interval": "0.25 s"}
    skipline.export(out=tmp_path, precision="float", overrides=overrides)
    assert selftest(tmp_path, "-O0").returncode == 0
    both = CComputer(tmp_path, "float"), PythonComputer(skipline.load_law().loaded(0.25))
    reading = Reading(Forces(0.0, 0.0), Forces(0.0, 0.0))
    for each in both:
        each.start(State(7800.0, 0.0, 121920.0, 0.0), reading.latest)
        for _ in range(1000):
            each.step(reading)
    exact = np.array(both[1].navigation.state)
    errors_in_ulps = np.abs(both[0].navigated - exact) / np.spacing(np.abs(exact).astype(np.float32))
    assert errors_in_ulps[[0, 3]].max() < 2


def test_the_status_says_when_it_has_arrived(computer, lunar_setup):
    fly_on_bench(lunar_setup, report_entries()[:1], computer)
    assert computer.statuses == [0] * (len(computer.statuses) - 1) + [ARRIVED]


def test_the_last_good_reading_stands_in_for_a_bad_one(computer):
    answers = []
    for forces in (THIN_AIR, Forces(math.nan, 1.0), Forces(1.0, math.inf), Forces(3e3, 1.0)):
        computer.start(ENTRY, THIN_AIR)
        computer.step(Reading(forces, forces))
        answers.append((computer.navigated, computer.control_rad(0.5)))
        assert bool(computer.statuses[-1] & BAD_READING) == (forces is not THIN_AIR)
    assert answers[0] == answers[1] == answers[2] == answers[3]


def test_a_late_step_holds_the_control(computer):
    computer.start(ENTRY, THIN_AIR)
    computer.step(Reading(THIN_AIR, THIN_AIR))
    assert computer.control_rad(0.0) != computer.control_rad(1.0) == computer.control_rad(60.0)


def test_a_lost_navigator_says_so(computer):
    computer.start(ENTRY._replace(altitude=math.nan), THIN_AIR)
    computer.step(Reading(THIN_AIR, THIN_AIR))
    assert computer.statuses == [LOST, LOST]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.tuples(st.floats(width=32), st.floats(width=32)), min_size=1, max_size=8))
def test_the_control_is_finite_whatever_the_sensors_say(computer, readings):
    computer.start(ENTRY, THIN_AIR)
    for forces in readings:
        computer.step(Reading(forces, forces))
        assert abs(computer.control_rad(0.5)) < 3 * math.pi


@settings(derandomize=True)
@given(st.floats(allow_nan=False, allow_infinity=False, width=32))
def test_numbers_read_back_exactly(value):
    assert float(literals.number(value, "double")) == value
    assert re.fullmatch(r"-?\d+(\.\d+|(\.\d+)?e[-+]\d+)f", text := literals.number(value, "float"))
    assert np.float32(text[:-1]) == value


def test_an_awkward_name_stays_inside_its_string(tmp_path):
    name = 'Mün "B" */ 100%\n#error ??/\\'
    skipline.export(replace(skipline.load_law("report"), name=name), out=tmp_path, overrides=QUICK)
    assert selftest(tmp_path, "-O0").stdout.startswith("law M_n _B_ __ 100___error ____, sha256")
    assert json.loads((tmp_path / "export.json").read_text())["law"] == name


def test_the_command_replaces_only_its_own_files(tmp_path, capsys):
    (tmp_path / "main.c").write_text("mine")
    command = ["export", "report", "--out", str(tmp_path), "--set", "guidance.interval=5 s", "--json"]
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["interval_s"] == 5
    first = contents(tmp_path)
    assert main([*command, "--precision", "float"]) == 0
    assert b"typedef float" in contents(tmp_path)["skipline_config.h"]
    assert main(command) == 0
    assert contents(tmp_path) == first
    assert first["main.c"] == b"mine"

    (tmp_path / "skipline.c").write_text("my edit")
    assert main(command) == 2
    assert "skipline.c was edited" in capsys.readouterr().err
    assert contents(tmp_path) == first | {"skipline.c": b"my edit"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("selftest.c", "mine", "not from skipline export"),
        ("export.json", "[1]", "not from skipline export"),
        ("export.json", '{"format": "skipline-export", "format_version": 2}', "upgrade Skipline"),
    ],
)
def test_a_file_in_the_way_is_kept(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(skipline.InputError, match=message):
        skipline.export(out=tmp_path)
    assert contents(tmp_path) == {name: text.encode()}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.law"], 'no law file "absent.law"'),
        (["report", "--precision", "half"], "half"),
        (["report", "--set", "entry.speed=9 km/s"], 'cannot set "entry.speed"'),
        (["report", "--set", "guidance.interval=0 s"], "guidance.interval"),
    ],
)
def test_bad_input_gets_one_line_and_no_folder(tmp_path, capsys, arguments, message):
    assert main(["export", *arguments, "--out", str(tmp_path / "c")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert contents(tmp_path) == {}


def test_a_full_disk_leaves_nothing(tmp_path, monkeypatch):
    write_bytes = Path.write_bytes

    def fail_on_the_tables(path, content):
        if "skipline_law.h" in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", fail_on_the_tables)
    with pytest.raises(OSError, match="No space"):
        skipline.export("report", out=tmp_path / "new" / "c", overrides=QUICK)
    assert contents(tmp_path) == {}


def test_the_manual_examples_run(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "how-to" / "export.md").read_text("utf-8")
    python, program = (
        re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1] for language in ("python", "c")
    )
    monkeypatch.chdir(tmp_path)
    exec(python, scope := {})
    summary = scope["summary"]
    assert summary["selftest"] in page
    assert subprocess.run(summary["selftest"], shell=True, cwd=summary["out"]).returncode == 0
    Path(summary["out"], "example.c").write_text(program)
    gcc(Path(summary["out"]), "-c example.c")
