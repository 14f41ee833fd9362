"""Files that users stored with format version 1 must open whole in every release. Never regenerate them."""

import json
import shutil
from pathlib import Path

import pytest

import skipline

STORED = Path(__file__).parent / "fixtures" / "v1"


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "v1"))


def test_a_scenario_and_its_law_still_fly_the_same():
    scenario = skipline.load_scenario(STORED / "scenario.toml")
    flown = skipline.fly(scenario, law=STORED / "small.law")
    assert scenario.vehicle.mass_kg == 3900 and flown.law_fits_scenario
    assert flown.heat_j_m2 == pytest.approx(335_566_701, rel=1e-5)


def test_corridor_data_opens_and_can_be_fitted():
    corridor = skipline.load_corridor(STORED / "small.law.design" / "corridor-1")
    assert len(corridor.cases) == 28 and corridor.paths.notna().all(axis=None)
    assert (
        skipline.fit(corridor).record["data_sha256"]
        == skipline.load_law(STORED / "small.law").record["data_sha256"]
    )


def test_a_design_resumes_from_its_stages(stored):
    tasks = []
    law = skipline.design(
        stored / "scenario.toml", out=stored / "small.law", progress=lambda *step: tasks.append(step)
    )
    assert tasks == []
    assert law.record["data_sha256"] == skipline.load_law(STORED / "small.law").record["data_sha256"]


def test_a_study_opens_replays_and_reports(stored):
    study = skipline.load_study(stored / "study")
    assert len(study.cases) == study.summary["cases"] == 8
    assert skipline.replay(study, 3).heat_j_m2 == pytest.approx(study.cases.heat_j_m2[3], rel=1e-5)
    skipline.report(stored / "study")
    assert "<html" in (stored / "study" / "report.html").read_text("utf-8")


def test_a_comparison_opens():
    comparison = skipline.load_comparison(STORED / "comparison")
    assert len(comparison.table) == 2 and len(comparison.cases) == 16


def test_an_export_can_be_replaced(stored):
    skipline.export(stored / "small.law", out=stored / "export")
    assert json.loads((stored / "export" / "export.json").read_text())["precision"] == "double"
