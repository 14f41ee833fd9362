"""No output replaces an input or another output's own file, and no command deletes a stranger's."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import skipline
from guidance.runtime.folder_kinds import CORRIDOR
from guidance.runtime.output_folder import OutputFolder
from skipline.cli import main

STORED = Path(__file__).parents[1] / "fixtures" / "v1"
SMALL_STUDY = ["-n", "4", "--optimal", "0"]
SMALL_COMPARISON = [*SMALL_STUDY, "--law", "lunar-return"]
KILLED_AT = """
import os, signal, sys, skipline
def stop(task, done, total):
    os.kill(os.getpid(), signal.SIGKILL)
skipline.compare(out=sys.argv[1], laws=["lunar-return"], cases=4, optimal=0, progress=stop)
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sim.campaign.study.rank_drivers", lambda *arguments: {})
    rows = "".join(f"{km},{1.225 * np.exp(-km / 7.1628)}\n" for km in range(0, 151, 5))
    Path("air.csv").write_text("altitude (km),density (kg/m^3)\n" + rows)
    Path("base.toml").write_text('base = "lunar-return"\n[truth]\natmosphere = "air.csv"\n')
    Path("my.toml").write_text('base = "base.toml"\n[guidance]\nlaw = "small.law"\n')
    Path("list.json").write_text("speed (m/s),fpa (deg),altitude (km)\n12000,-9,125\n")
    Path("link.csv").symlink_to("my.toml")
    os.link("base.toml", "twin.csv")


def contents(folder=Path()):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        *((f"fly my.toml --history {name}", "an input") for name in ("my.toml", "base.toml", "air.csv")),
        *(
            (f"fly my.toml --history {name}", "an input")
            for name in ("link.csv", "twin.csv", "study/../my.toml")
        ),
        ("fly --law small.law --history small.law", "an input"),
        ("solve my.toml --history small.law", "an input"),
        ("sweep my.toml --vary target.range --to 2500km --out my.toml", "an input"),
        ("design my.toml --out my.toml", "an input"),
        ("init base.toml --from my.toml --overwrite", "an input"),
        ("solve --history both.png --plot both.png", "own name"),
        ("fly stardust --history both.json --track both.json", "own name"),
        ("fly stardust --history both.kml --track study/../both.kml", "own name"),
        ("replay study 1 --history both.json --track both.json", "own name"),
        ("montecarlo --out new --map ends.kml", "flies in a plane"),
        ("montecarlo stardust --out new --map ends.txt", "end its name with"),
        ("montecarlo stardust --out new --map new/summary.json", "the study needs that name"),
        ("montecarlo stardust --out new.kml --map new.kml", "the study needs that name"),
        ("montecarlo stardust --out new --entries list.json --map list.json", "an input"),
        ("replay study 1 --history study/cases.parquet", "a study"),
        ("fly --history study/study.json", "a study"),
        ("fly --history study/inputs/guidance.law", "a study"),
        ("solve --plot study/paths.png", "a study"),
        ("fly --history comparison/law-1.csv", "a comparison"),
        ("fly --history export/export.json", "an export"),
        ("fit small.law.design/corridor-1 --out small.law.design/round-1.law", "a design folder"),
        ("fit small.law.design/corridor-1 --out small.law.design/corridor-1/paths.parquet", "corridor data"),
        ("corridor --out small.law.design/corridor-1", "a design folder"),
        ("montecarlo --entries study/cases.csv --out study --overwrite", "an input"),
        (
            "montecarlo study/inputs/scenario.toml --set truth.lift_scale=0.9 --out study --overwrite",
            "an input",
        ),
        ("compare comparison/comparison-scenario.toml --out comparison --overwrite", "an input"),
        ("compare --entries comparison/law-2.csv --out comparison --overwrite", "an input"),
    ],
)
def test_an_output_onto_a_needed_file_is_refused(command, cause, capsys):
    before = contents()
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert contents() == before


def test_a_result_in_python_remembers_its_inputs():
    study = skipline.montecarlo("stardust", out="new", entries="list.json", end_map="ends.kml")
    before = contents()
    for save in (study.save_map, skipline.replay(study, 0).save_track):
        with pytest.raises(skipline.InputError, match="an input"):
            save("list.json")
    assert contents() == before and Path("ends.kml") in before


def test_a_corridor_is_not_mapped_over_its_own_entry_list(capsys):
    shutil.copytree("small.law.design/corridor-1", "c")
    before = contents()
    assert main(["corridor", "--entries", "c/cases.csv", "--out", "c"]) == 2
    assert "an input" in capsys.readouterr().err
    assert contents() == before


def test_a_result_remembers_its_inputs_and_the_process_does_not():
    flown = skipline.fly(skipline.load_scenario("my.toml").with_overrides({"truth.lift_scale": 0.99}))
    for name in ("my.toml", "air.csv", "small.law"):
        with pytest.raises(skipline.InputError, match="an input"):
            flown.save_history(name)
    flown.save_history("study/case.csv")
    skipline.fit("small.law.design/corridor-1", out="small.law", overrides={"fit.degree": 1})
    assert skipline.load_law("small.law").scenario["fit"]["degree"] == 1


def test_a_study_can_be_flown_again_from_its_own_unchanged_inputs():
    before = contents(Path("study/inputs"))
    assert (
        main(["montecarlo", "study/inputs/scenario.toml", "--out", "study", "--overwrite", *SMALL_STUDY]) == 0
    )
    assert contents(Path("study/inputs")) == before
    assert skipline.replay("study", 3).case == 3


def test_a_link_given_as_output_is_followed():
    Path("elsewhere").mkdir()
    Path("elsewhere/old.csv").write_text("old")
    for link, target in {"a.csv": "elsewhere/old.csv", "b.csv": "elsewhere/new.csv"}.items():
        Path(link).symlink_to(target)
        assert main(["fly", "--history", link]) == 0
        assert Path(link).is_symlink() and Path(target).read_text().startswith("time_s")
    Path("s").symlink_to("elsewhere/s")
    assert main(["montecarlo", "--out", "s", *SMALL_STUDY]) == 0
    assert Path("s").is_symlink() and Path("elsewhere/s/study.json").is_file()
    Path("loop.csv").symlink_to("loop.csv")
    assert main(["fly", "--history", "loop.csv"]) == 2


def test_overwriting_a_study_spares_a_plot_that_it_never_drew(capsys):
    for old_release in (False, True):
        out = Path(f"s{old_release}")
        assert main(["montecarlo", "--out", str(out), *SMALL_STUDY]) == 0
        if old_release:  # which listed every plot in advance
            record = (out / "study.json").read_text().replace('"version": 2', '"version": 1')
            (out / "study.json").write_text(record.replace('"files": [', '"files": ["heat.png",'))
        (out / "heat.png").write_text("mine")
        assert main(["montecarlo", "--out", str(out), "-n", "4", "--optimal", "2", "--overwrite"]) == 2
        assert "heat.png is in the way" in capsys.readouterr().err
        assert main(["montecarlo", "--out", str(out), *SMALL_STUDY, "--overwrite"]) == 0
        assert (out / "heat.png").read_text() == "mine"


def test_an_own_file_that_was_edited_is_kept_under_another_name(caplog):
    skipline.montecarlo(out="s", cases=4, optimal=0)
    Path("s/report.html").write_text("my notes")
    skipline.report("s")
    assert Path("s/report.edited-1.html").read_text() == "my notes" and "report.edited-1.html" in caplog.text
    assert "<html" in Path("s/report.html").read_text("utf-8")


def test_a_restart_deletes_only_the_stages(monkeypatch):
    own = [Path("small.law.design") / name for name in ("notes.txt", "corridor-1/mine.csv", "best.law")]
    for path in own:
        path.write_text("mine")

    def stop(task, done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        skipline.design("scenario.toml", out="small.law", restart=True, progress=stop)
    assert contents(Path("small.law.design")).keys() == {*own, Path("small.law.design/design.json")}


def test_a_second_design_on_one_law_is_refused():
    def start_another(task, done, total):
        with pytest.raises(skipline.InputError, match="another run"):
            skipline.design("my.toml", out="new.law", restart=True)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        skipline.design("scenario.toml", out="new.law", progress=start_another)
    assert not Path("new.law.design").exists()


def test_stages_of_two_scenarios_are_not_taken_for_one_design():
    record = Path("small.law.design/design.json")
    record.write_text(record.read_text().replace("3900.0 kg", "3950.0 kg"))
    with pytest.raises(skipline.InputError, match=r"corridor-1 .* differs in vehicle\.mass"):
        skipline.design(skipline.load_scenario("scenario.toml", {"vehicle.mass": "3950 kg"}), out="small.law")


@pytest.mark.parametrize(
    "command",
    [["compare", *SMALL_COMPARISON], ["corridor"], ["export", "report"], ["montecarlo", *SMALL_STUDY]],
)
def test_every_folder_has_the_one_lock(command, capsys):
    with OutputFolder(Path("out"), CORRIDOR).locked():
        assert main([*command, "--out", "out"]) == 2
    assert "another run" in capsys.readouterr().err
    assert not Path("out").exists()


def test_what_a_killed_comparison_leaves_goes_with_the_next_run():
    killed = subprocess.run([sys.executable, "-c", KILLED_AT, "out"], check=False)
    assert killed.returncode == -signal.SIGKILL
    assert [path.name for path in Path("out").iterdir() if path.is_dir()] == ["unfinished"]
    Path("out/.comparison-k2j4_x9a").mkdir()  # as the first release left it
    Path("out/.comparison-k2j4_x9a/law-1.parquet").touch()
    Path("out/.notes.1.partial").write_text("mine")
    assert main(["compare", "--out", "out", *SMALL_COMPARISON]) == 0
    assert [path.name for path in Path("out").glob(".*")] == [".notes.1.partial"]
    assert not Path("out/unfinished").exists()


@pytest.mark.parametrize("renames_done", range(4))
def test_a_kill_between_two_renames_leaves_the_old_data_or_the_new(renames_done):
    shutil.copytree("small.law.design/corridor-1", "c")
    program = f"""
import os, pathlib, skipline
data = skipline.load_corridor("c")
data._data.cases["optimal_heat_j_m2"] = 0 * data._data.cases["optimal_heat_j_m2"] + 7.5
data._data.paths["arc"] = data._data.paths["arc"] + 1
left, replace = iter(range({renames_done})), pathlib.Path.replace
pathlib.Path.replace = lambda *paths: replace(*paths) if next(left, None) is not None else os._exit(9)
data.save("c")
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 9
    OutputFolder(Path("c"), CORRIDOR).settle()
    assert (skipline.load_corridor("c").cases.optimal_heat_j_m2[0] == 7.5) == (renames_done > 0)


def test_a_colon_in_a_relative_folder_is_no_uri():
    assert main(["montecarlo", "--out", "run-12:30", *SMALL_STUDY]) == 0
    assert len(skipline.load_study("run-12:30").cases) == 4
    assert len(skipline.compare(out="s3:x", laws=["report"], cases=4, optimal=0).cases) == 4
    skipline.load_corridor("small.law.design/corridor-1").save("data:1")
    assert len(skipline.load_corridor("data:1").cases) == 28


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("fly --history h.csv", "h.csv"),
        ("init new.toml", "new.toml"),
        ("export report --out c", "c/skipline.h"),
        ("compare --law report -n 4 --optimal 0 --out c", "c/unfinished/inputs/scenario.toml"),
        ("montecarlo -n 4 --out s", "s/inputs/guidance.law"),
    ],
)
def test_a_write_error_names_the_file(command, name, capsys, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.EIO, "failed")

    before = contents()
    monkeypatch.setattr(os, "fsync", fail)
    assert main(command.split()) == 1
    assert capsys.readouterr().err.splitlines()[-1] == f"error: {name}: {os.strerror(errno.EIO)}"
    assert contents() == before
