import errno
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import skipline
from guidance.runtime.files import check_writable
from skipline import ComputationError, InputError
from skipline.cli import main
from skipline.cli.app import run
from skipline.cli.options import parse_settings
from skipline.cli.screen import print_result
from skipline.cli.terminal import PlainProgress, showing_progress
from skipline.reporting.outputs import write_history


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [
        (InputError("bad [bold]x[/]\nvalue"), 2, "error: bad [bold]x[/] value"),
        (ComputationError("no optimum"), 1, "error: no optimum"),
        (PermissionError(errno.EACCES, "Permission denied", "out"), 2, "error: out: Permission denied"),
        (OSError(errno.ENOSPC, "No space left on device"), 1, "error: No space left on device"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_a_failure_is_one_line_and_a_status(error, status, line, capsys):
    def work():
        raise error

    assert run([work], ["work"]) == status
    assert capsys.readouterr() == ("", line + "\n")


@pytest.mark.parametrize(
    "arguments", ["atmosfere", "atmosphere", "atmosphere us1976 --jsn", "atmosphere us1976 --at 60"]
)
def test_a_usage_error_is_one_line(arguments, capsys):
    assert main(arguments.split()) == 2
    output = capsys.readouterr()
    assert (output.out, len(output.err.splitlines())) == ("", 1)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "skipline", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pydantic", "pint", "scipy"}


def test_version_and_public_names(capsys):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"skipline {project['version']}\n"
    assert [getattr(skipline, name).__name__ for name in skipline.__all__] == skipline.__all__


def test_settings():
    assert parse_settings(["a.b=1", "c = x=y", "a.b=2"]) == {"a.b": "2", "c": " x=y"}
    with pytest.raises(InputError, match="key=value"):
        parse_settings(["entry.speed"])


def test_json_is_strict_and_text_is_text(capsys):
    print_result(
        {"heat_j_m2": np.float64("nan"), "cases": np.int64(3), "x": np.array([np.inf])}, as_json=True
    )
    assert json.loads(capsys.readouterr().out) == {"heat_j_m2": None, "cases": 3, "x": [None]}
    print_result({"name": "[red]:smile:\x1b[2J"}, as_json=False)
    assert capsys.readouterr().out == "  Name  [red]:smile: [2J\n"


def test_plain_progress_is_sparse(capsys):
    with showing_progress() as progress:
        for done in range(101):
            progress("Flying", done, 100)
    PlainProgress(interval_s=0)("Flying", 1000, 2000)
    assert capsys.readouterr() == ("", "Flying: 1,000 of 2,000\n")


def test_history_is_exact_and_all_or_nothing(tmp_path):
    path = tmp_path / "new" / "history.csv"
    write_history(path, {"time_s": np.array([0.0, 0.1 + 0.2]), "speed_m_s": np.array([1.0, 2.0])})
    with pytest.raises(ValueError, match="shorter"):
        write_history(path, {"time_s": np.zeros(2), "speed_m_s": np.zeros(1)})
    assert path.read_text() == "time_s,speed_m_s\n0.0,1.0\n0.30000000000000004,2.0\n"
    assert list(path.parent.iterdir()) == [path]


def test_output_paths_are_checked_first(tmp_path):
    (tmp_path / "file").touch()
    check_writable(tmp_path / "a" / "b.csv")
    assert not (tmp_path / "a").exists()
    for path, folder in [(tmp_path, False), (tmp_path / "file", True), (tmp_path / "file" / "a.csv", False)]:
        with pytest.raises(InputError, match="cannot write"):
            check_writable(path, folder=folder)


def test_the_help_cuts_nothing_short_and_doubles_no_bracket(capsys):
    from skipline.cli import COMMANDS

    assert main(["--help"]) == 0
    listing = " ".join(capsys.readouterr().out.split())
    for command in COMMANDS:
        assert command.__doc__ in listing
        assert main([command.__name__, "--help"]) == 0
        assert "[[" not in capsys.readouterr().out
