"""A damaged or absurd file gets a repair, or one line that names it."""

import io
import shutil
import struct
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skipline
from skipline.cli import main
from skipline.vehicles.laws import law_from_bytes

STORED = Path(__file__).parents[1] / "fixtures" / "v1"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("skipline.api.montecarlo.write_report", lambda *arguments: None)
    monkeypatch.setattr("sim.campaign.study.rank_drivers", lambda *arguments: {})


def error_of(capsys, command):
    capsys.readouterr()
    assert main(command.split() if isinstance(command, str) else command) == 2
    (line,) = capsys.readouterr().err.splitlines()
    return line


def law_with(document, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", compression) as archive:
        archive.writestr("law.json", document)
    return buffer.getvalue()


def test_any_changed_byte_in_a_tables_footer_is_repaired_by_resuming(capsys):
    whole = skipline.montecarlo(out="s", cases=4, optimal=0).cases
    table = Path("s/cases.parquet")
    sound = table.read_bytes()
    footer_bytes = struct.unpack("<I", sound[-8:-4])[0]
    for back in np.random.default_rng(0).integers(1, footer_bytes, 12):
        table.write_bytes(sound[:-back] + bytes([sound[-back] ^ 0x91]) + sound[len(sound) - back + 1 :])
        assert "cases.parquet is damaged" in error_of(capsys, "replay s 1")
        pd.testing.assert_frame_equal(skipline.montecarlo(out="s", resume=True).cases, whole)


@pytest.mark.parametrize("changed", [b"heat_\xff_m2", b"heat_k_m2"])
def test_a_changed_column_name_in_a_version_1_table_is_repaired(changed):
    table = Path("study/cases.parquet")
    table.write_bytes(table.read_bytes().replace(b"heat_j_m2", changed, 1))
    assert skipline.montecarlo(out="study", resume=True).cases.heat_j_m2.notna().sum() == 8


@pytest.mark.parametrize("text", ["{}", "[]", '{"cases": 8}', "[" * 100_000])
def test_a_summary_that_is_no_summary_is_named_and_repaired(text, capsys):
    Path("study/summary.json").write_text(text)
    for command in ("report study", "replay study 1"):
        assert "summary.json is damaged" in error_of(capsys, command)
    assert skipline.montecarlo(out="study", resume=True).summary["cases"] == 8


@pytest.mark.parametrize("text", ["{}", "7", "[" * 100_000, "[" * 500 + "]" * 500], ids=range(4))
@pytest.mark.parametrize(
    ("record", "command"),
    [
        ("study/study.json", "report study"),
        ("comparison/comparison.json", "compare --out comparison --overwrite"),
        ("export/export.json", "export report --out export"),
        ("small.law.design/design.json", "design scenario.toml --out small.law"),
        ("small.law.design/trial-entries.json", "design scenario.toml --out small.law"),
        ("small.law.design/corridor-1/corridor.json", "fit small.law.design/corridor-1 --out x.law"),
    ],
)
def test_a_damaged_record_is_named(record, command, text, capsys):
    Path(record).write_text(text)
    assert main(command.split()) == 2
    assert f"{record} is damaged" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    ["x = " + "[" * 5000 + "]" * 5000, "x = " + "{a = " * 200 + "1" + "}" * 200, "a." * 900 + "a = 1"],
    ids=range(3),
)
def test_deeply_nested_toml_is_named(text, capsys):
    Path("deep.toml").write_text(text)
    assert "deep.toml is not" in error_of(capsys, "fly deep.toml")
    assert "entry.speed" in error_of(capsys, ["fly", "--set", "entry.speed=" + "[" * 5000])


def test_an_endless_chain_of_bases_is_named(capsys):
    for number in range(1200):
        Path(f"{number}.toml").write_text(f'base = "{number + 1}.toml"')
    Path("1200.toml").write_text('base = "lunar-return"')
    assert "0.toml has a chain of more than" in error_of(capsys, "fly 0.toml")
    assert skipline.load_scenario("1150.toml").entry == skipline.load_scenario().entry


def test_a_deeply_nested_law_is_named(capsys):
    Path("deep.law").write_bytes(law_with("[" * 100_000))
    assert "deep.law is damaged" in error_of(capsys, "fly --law deep.law")


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_a_zip_that_understates_its_size_is_not_expanded(compression):
    size = 30_000_000
    understated = law_with(b" " * size, compression).replace(struct.pack("<I", size), struct.pack("<I", 100))
    tracemalloc.start()
    with pytest.raises(skipline.InputError, match="damaged"):
        law_from_bytes(understated)
    expanded = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert expanded < size / 10
