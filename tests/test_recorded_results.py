"""The laws of the first release (c000e25) still give the rows that they gave then."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skipline

FOLDER = Path(__file__).parent / "fixtures" / "recorded"
RECORDED = pd.read_csv(FOLDER / "studies.csv")
ROUNDING = {"_m_s": 1e-3, "_error_m": 0.02, "_j_m2": 400.0, "_percent": 1e-4}  # of small differences


@pytest.mark.parametrize(("law", "sampling"), RECORDED.groupby(["law", "sampling"]).groups.keys())
def test_a_small_study_is_as_recorded(law, sampling, tmp_path, monkeypatch):
    monkeypatch.setattr("skipline.api.montecarlo.write_report", lambda *arguments: None)
    monkeypatch.setattr("sim.campaign.study.rank_drivers", lambda *arguments: {})
    recorded = RECORDED[(RECORDED.law == law) & (RECORDED.sampling == sampling)].iloc[:, 2:]
    scenario, optimal = (law, 0) if law == "crew-10g" else ("lunar-return", 4)
    overrides = {"dispersions.sampling": sampling, "success.load_tolerance": "2 %"}
    law = law if law == "report" else FOLDER / f"{law}.law"
    study = skipline.montecarlo(
        scenario, law=law, out=tmp_path, cases=48, seed=11, optimal=optimal, overrides=overrides
    )
    flown = study.cases.iloc[recorded.case]
    assert list(flown) == list(recorded)
    for name in recorded:
        expected = recorded[name].tolist()
        if recorded[name].dtype == np.float64:
            rounding = next((size for suffix, size in ROUNDING.items() if name.endswith(suffix)), 1e-12)
            expected = pytest.approx(expected, rel=1e-5, abs=rounding, nan_ok=True)
        assert flown[name].tolist() == expected, name
