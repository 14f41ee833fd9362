"""The exported C, compiled with gcc and closed around the true vehicle and sensors.

"Python" is guidance.onboard run uncompiled, in double precision with NumPy's elementary functions. "The
simulator" is the same source compiled to lanes, as in every study, and partly in single precision.
"""

from dataclasses import replace

import numpy as np
import pytest

import skipline
from benchmarks.c_flights import (
    CComputer,
    Shadowed,
    dispersed_cases,
    report_entries,
    worst_misses,
)
from benchmarks.law_size import judge, refit
from sim.planar.flight import fly_cases
from skipline.vehicles.planar.bench import PythonComputer, fly_on_bench
from skipline.vehicles.planar.setups import flight_setup

OUTSIDE_DATA, LOAD_LIMITED = 2, 4
CASE_16 = [15]  # it needs the limiter, and leaves the data of the report's law


def exported(folder, law, precision, overrides=None):
    law = skipline.load_law(law)
    skipline.export(law, out=folder, precision=precision, overrides=overrides)
    scenario = skipline.Scenario.from_dict(law.scenario).with_overrides(overrides or {})
    return flight_setup(scenario, law), CComputer(folder, precision)


def assert_matches_python_and_simulator(setup, computer, cases):
    both = Shadowed(computer, PythonComputer(setup.flight.loaded))
    flown, simulated = fly_on_bench(setup, cases, both), fly_cases(setup, cases)
    assert np.max(both.differences_rad) < 1e-9
    assert len(both.differences_rad) == (simulated["guidance_cycles"] + 1).sum()
    assert flown["status"].tolist() == simulated["status"].tolist()
    assert flown["speed_error_m_s"] == pytest.approx(simulated["speed_error_m_s"], abs=1e-3)
    assert flown["altitude_error_m"] == pytest.approx(simulated["altitude_error_m"], abs=0.02)
    assert flown["heat_j_m2"] == pytest.approx(simulated["heat_j_m2"], rel=1e-7)


def test_double_matches_on_every_call_of_the_31_cases(tmp_path):
    assert_matches_python_and_simulator(*exported(tmp_path, "lunar-return", "double"), report_entries())


def test_float_meets_the_end_tolerances_on_the_31_cases(tmp_path):
    setup, computer = exported(tmp_path, "lunar-return", "float")
    speed_ft_s, altitude_ft = worst_misses(fly_on_bench(setup, report_entries(), computer))
    assert speed_ft_s < 10
    assert altitude_ft < 150


@pytest.mark.parametrize(
    "overrides",
    [{}, {"guidance.longest_interval": "4 s"}, {"guidance.interval": "2 s", "guidance.adaptive": False}],
    ids=["default", "variable", "frozen"],
)
def test_double_matches_on_dispersed_cases(tmp_path, lunar, overrides):
    setup, computer = exported(tmp_path, "lunar-return", "double", overrides)
    assert_matches_python_and_simulator(setup, computer, dispersed_cases(lunar, 2))


@pytest.mark.parametrize(("law", "flag"), [("crew-10g", LOAD_LIMITED), ("report", OUTSIDE_DATA)])
def test_the_other_shipped_laws(tmp_path, law, flag):
    cases = report_entries()[CASE_16]
    setup, computer = exported(tmp_path / "double", law, "double")
    assert_matches_python_and_simulator(setup, computer, cases)
    assert any(status & flag for status in computer.statuses)
    flown, simulated = (
        fly_on_bench(setup, cases, exported(tmp_path, law, "float")[1]),
        fly_cases(setup, cases),
    )
    assert flown["speed_error_m_s"] == pytest.approx(simulated["speed_error_m_s"], abs=0.3)
    assert flown["altitude_error_m"] == pytest.approx(simulated["altitude_error_m"], abs=3)


def test_a_tabulated_design_atmosphere(tmp_path, lunar):
    standard, law = lunar.with_overrides({"atmosphere": "us1976"}), skipline.load_law()
    model = replace(law.model, atmosphere=standard.problem().atmosphere)
    assert len(model.atmosphere.cells) > 100
    setup, computer = exported(tmp_path, replace(law, model=model, scenario=standard.to_dict()), "double")
    assert_matches_python_and_simulator(setup, computer, report_entries()[:1])


def test_a_law_under_64_kb_meets_the_end_tolerances_in_float():
    figures = judge(refit(terms=48, budget_deg=2))
    assert figures["bytes"] < 64_000
    assert figures["speed_miss_ft_s"] < 10
    assert figures["altitude_miss_ft"] < 150
    assert figures["dispersed_success_percent"] > 99.5
