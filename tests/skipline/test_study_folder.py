"""A study's folder under interruption, a second run and the user's own files."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest

import skipline
from sim.campaign.folder import StudyFolder

ARGUMENTS = {"cases": 9000, "seed": 9, "optimal": 0, "workers": 1}
STOPPED_RUN = f"""
import os, signal, sys, skipline
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
def stop(task, done, total):
    if done > 5000:
        os.kill(os.getpid(), int(sys.argv[2]))
skipline.montecarlo(out=sys.argv[1], progress=stop, **{ARGUMENTS})
"""


@pytest.fixture(scope="module", autouse=True)
def only_the_table():
    """Plots and rankings would take most of the time, and test_study.py covers them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("skipline.api.montecarlo.write_report", lambda *arguments: None)
        patch.setattr("sim.campaign.study.rank_drivers", lambda *arguments: {})
        yield


@pytest.fixture(scope="module")
def whole(tmp_path_factory, only_the_table):
    return skipline.montecarlo(out=tmp_path_factory.mktemp("whole"), **ARGUMENTS)


def stop_in_a_subprocess(folder, signal_number):
    command = [sys.executable, "-c", STOPPED_RUN, str(folder), str(int(signal_number))]
    assert subprocess.run(command, capture_output=True, check=False).returncode == -signal_number


@pytest.fixture(scope="module")
def killed_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("killed")
    stop_in_a_subprocess(folder, signal.SIGKILL)
    return folder


@pytest.fixture
def killed(killed_once, tmp_path):
    return shutil.copytree(killed_once, tmp_path / "killed")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".skipline.lock")
    return {path.relative_to(folder): path.read_bytes() for path in files}


def assert_resumes_to(whole, folder, kept):
    flown = []
    study = skipline.montecarlo(
        out=folder, resume=True, progress=lambda task, done, total: flown.append(done)
    )
    assert flown[0] == kept
    pd.testing.assert_frame_equal(study.cases, whole.cases, check_exact=True)
    assert study.summary == whole.summary
    assert contents(folder).keys() == contents(whole.folder).keys()


def test_resume_after_a_kill(whole, killed):
    with pytest.raises(skipline.InputError, match="--resume"):
        skipline.load_study(killed)
    assert_resumes_to(whole, killed, kept=8192)


def test_resume_after_ctrl_c(whole, tmp_path):
    stop_in_a_subprocess(tmp_path, signal.SIGINT)
    assert_resumes_to(whole, tmp_path, kept=8192)


def test_resume_after_a_full_disk(whole, tmp_path, monkeypatch):
    def fail_after_one_chunk(descriptor):
        if list(tmp_path.glob("chunks/cases-*")):
            raise OSError(errno.ENOSPC, "full")

    with (
        monkeypatch.context() as patch,
        pytest.raises(skipline.ComputationError, match=r"No space.*--resume"),
    ):
        patch.setattr(os, "fsync", fail_after_one_chunk)
        skipline.montecarlo(out=tmp_path, **ARGUMENTS)
    assert_resumes_to(whole, tmp_path, kept=4096)


def test_a_chunk_with_a_flipped_bit_is_flown_again(whole, killed):
    chunk = min(killed.glob("chunks/cases-*"))
    damaged = bytearray(chunk.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    chunk.write_bytes(damaged)
    assert_resumes_to(whole, killed, kept=4096)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"overrides": {"dispersions.lift": "3 %"}}, "scenario"),
        ({"scenario": "lunar-return-stress"}, "scenario"),
        ({"seed": 10}, r"seed \(was 9, now 10\)"),
        ({"cases": 20_000}, "number of cases"),
        ({"optimal": 5}, "number of optima"),
    ],
)
def test_resume_refuses_a_change(killed, change, message):
    before = contents(killed)
    with pytest.raises(skipline.InputError, match=message):
        skipline.montecarlo(out=killed, resume=True, **change)
    assert contents(killed) == before


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"law_digest": "0" * 64}, "the law changed"),
        ({"version": 3}, "upgrade"),
        ({"files": ["../elsewhere.txt"]}, "damaged"),
    ],
)
def test_resume_refuses_a_study_made_otherwise(killed, edit, message):
    manifest = killed / "study.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | edit))
    with pytest.raises(skipline.InputError, match=message):
        skipline.montecarlo(out=killed, resume=True)


def test_a_second_run_on_the_folder_is_refused(killed):
    with StudyFolder(killed).locked(), pytest.raises(skipline.InputError, match="another run"):
        skipline.montecarlo(out=killed, resume=True)


def test_overwriting_needs_asking_and_spares_the_users_files(killed):
    own = [killed / name for name in ("notes.txt", "inputs/entries.csv", "chunks/mine.parquet")]
    for path in own:
        path.write_text("mine")
    with pytest.raises(skipline.InputError, match="--overwrite"):
        skipline.montecarlo(out=killed, cases=3, optimal=0)
    assert len(skipline.montecarlo(out=killed, cases=3, optimal=0, overwrite=True).cases) == 3
    assert [path.read_text() for path in own] == ["mine"] * 3
    assert not list(killed.glob("chunks/cases-*"))


@pytest.mark.parametrize("name", ["cases.csv", "study.json", "report.html"])
def test_a_users_file_with_a_studys_name_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(skipline.InputError, match="choose another folder"):
        skipline.montecarlo(out=tmp_path, cases=3, overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_table_shows_the_lift_that_was_flown(tmp_path):
    cases = skipline.montecarlo(out=tmp_path, cases=200, optimal=0, overrides={"truth.lift_scale": 0.9}).cases
    assert cases.lift_scale.mean() == pytest.approx(1.0, abs=0.02)
    assert cases.true_lift_scale.tolist() == pytest.approx((0.9 * cases.lift_scale).tolist())
