"""`skipline compare` as a user meets it."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skipline
from sim.planar import model
from skipline.cli import main
from skipline.vehicles.planar.rivals import RIVALS, Search

DOCS = (Path(__file__).parents[2] / "docs" / "how-to" / "compare.md").read_text("utf-8")
QUICK = ["-n", "5", "--optimal", "0", "--law", "lunar-return"]


@pytest.fixture(scope="module", autouse=True)
def brief_tuning():
    with pytest.MonkeyPatch.context() as patch:
        for name, (recipe, *_) in RIVALS.items():
            first = recipe.starts(None)[:1]
            patch.setitem(
                RIVALS, name, Search(recipe._replace(starts=lambda _, first=first: first), 16, (1.15,))
            )
        yield


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    return skipline.compare(out=tmp_path_factory.mktemp("laws"), cases=200, seed=4, optimal=12)


def test_the_usual_laws_fly_by_default_and_the_rivals_are_no_straw_men(comparison):
    table = comparison.table
    assert table.index.tolist() == ["lunar-return", "lunar-return:fixed", *RIVALS, "report"]
    assert (table.success_rate[["lunar-return", *RIVALS]] > 0.95).all()
    assert (table.p50_corrected_heat_excess_percent[list(RIVALS)] < 0.3).all()
    assert table.successes["lunar-return:fixed"] < table.successes["lunar-return"]
    assert (table.time_per_call_s > 0).all() and (table["bytes"] > 0).all()


def test_every_law_flies_the_cases_and_optima_of_a_study(comparison, tmp_path):
    study = skipline.montecarlo(out=tmp_path, cases=200, seed=4, optimal=12).cases
    laws = {
        name: rows.drop(columns="law").reset_index(drop=True)
        for name, rows in comparison.cases.groupby("law")
    }
    pd.testing.assert_frame_equal(laws["lunar-return"], study, check_exact=True)
    shared = ["case", "entry_speed_m_s", "lift_scale", "optimal_heat_j_m2"]
    for rows in laws.values():
        pd.testing.assert_frame_equal(rows[shared], study[shared], check_exact=True)


def test_each_optimum_is_solved_once(tmp_path, monkeypatch):
    solved, solve = [], model.least_heat
    monkeypatch.setattr(model, "least_heat", lambda *given: solved.append(given) or solve(*given))
    result = skipline.compare(out=tmp_path, laws=["report", "report"], cases=4, optimal=3)
    assert len(solved) == 3 + 1  # and the centre's, to start from
    assert result.table.index.tolist() == ["report (1)", "report (2)"]


def test_failed_flights_count_in_rates_and_rank_worst(comparison):
    rows, line = comparison.cases.query("law == 'report'"), comparison.table.loc["report"]
    misses = np.sort(np.where(rows.status == "arrived", rows.speed_error_m_s.abs(), np.inf))
    assert line.arrived == np.isfinite(misses).sum() < 198
    assert line.p90_speed_miss_m_s == misses[179] and np.isnan(line.p99_speed_miss_m_s)


def test_the_files_hold_the_table_and_a_page_that_stands_alone(comparison):
    folder = comparison.folder
    stored = pd.read_csv(folder / "comparison.csv", index_col="law")
    pd.testing.assert_frame_equal(stored, comparison.table, check_dtype=False, rtol=1e-9, atol=0)
    assert sorted(path.name for path in folder.iterdir()) == comparison.summary["files"]
    page = (folder / "comparison.html").read_text("utf-8")
    assert all(f"<h3>{name}</h3>" in page for name in stored.index)
    assert re.findall(r'(?:src|href)="(?!data:)|<script', page) == []


def test_a_folder_is_replaced_only_when_asked_and_other_files_stay(comparison, tmp_path, capsys):
    out = shutil.copytree(comparison.folder, tmp_path / "out")
    (out / "notes.txt").write_text("mine")
    assert main(["compare", "--out", str(out), *QUICK]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert main(["compare", "--out", str(out), *QUICK, "--law", "nowhere", "--overwrite"]) == 2
    assert skipline.load_comparison(out).summary == comparison.summary
    assert main(["compare", "--out", str(out), *QUICK, "--overwrite", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cases"] == 5
    assert (out / "notes.txt").exists() and not (out / "law-2.parquet").exists()


def test_a_strangers_file_and_a_newer_format_are_refused(comparison, tmp_path):
    (tmp_path / "comparison.csv").write_text("mine")
    with pytest.raises(skipline.InputError, match="in the way"):
        skipline.compare(out=tmp_path, overwrite=True)
    (tmp_path / "comparison.json").write_text(json.dumps(comparison.summary | {"version": 2}))
    with pytest.raises(skipline.InputError, match=r"version 2 .* upgrade"):
        skipline.load_comparison(tmp_path)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("linear-feedbak", 'did you mean "linear-feedback"'),
        ("linear-feedback:fixed", "guidance.adaptive"),
        ("mine.py", "name the function"),
        ("mine.py:lwa", 'did you mean "law"'),
        ("mine.py:law", "(mine.py, line 2)"),
        ("absent.py:law", 'no file "absent.py"'),
        ("broken.py:law", "SyntaxError"),
    ],
)
def test_a_bad_law_gets_one_line_and_leaves_nothing(law, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("def law(inputs, memory):\n    return inputs.mach\n")
    Path("broken.py").write_text("def law(:\n")
    assert main(["compare", "--out", "out", "--law", law]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not Path("out").exists()


def test_listed_entries_keep_their_labels(tmp_path):
    (tmp_path / "entries.csv").write_text(
        "case,speed (ft/s),flight-path angle (deg),altitude (ft)\na,35000,-6,400000\nb,35100,-6.2,400000\n"
    )
    result = skipline.compare(
        out=tmp_path / "out", entries=tmp_path / "entries.csv", laws=["linear-feedback"], optimal=0
    )
    assert result.cases.label.tolist() == ["a", "b"] and result.cases.success.all()


def test_the_manuals_example_flies_from_a_file_and_from_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    law, script = re.findall(r"```python\n(.*?)```", DOCS, re.DOTALL)
    Path("my_law.py").write_text(law)
    (command,) = re.findall(r"^skipline (compare .*my_law\.py.*)", DOCS, re.MULTILINE)
    assert main(command.split()) == 0
    names = {}
    exec(law + script.replace("from my_law import glide\n", ""), names)
    from_file, from_python = (
        result.cases.query("law == 'glide'") for result in (skipline.load_comparison("mine"), names["result"])
    )
    assert from_file.heat_j_m2.tolist() == from_python.heat_j_m2.tolist()
    assert (from_file.status == "arrived").any()
