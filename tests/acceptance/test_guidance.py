"""What the shipped laws must achieve. No entry or case here was used to fit them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from independent import BTU_FT2, CASES_FILE, ENTRIES, FOOT, OPTIMAL_HEAT_BTU_FT2

import skipline
from guidance.optimal.corridor.mapping import map_entries
from guidance.runtime.workers import worker_pool
from sim.campaign.evaluate import fly_and_judge
from sim.planar.flight import fly_cases
from sim.planar.inputs import ENTRY_FIELDS, planar_inputs, undispersed
from sim.planar.model import PlanarModel
from sim.sampling import Sampler
from skipline.vehicles.planar.setups import flight_setup

DATA = Path(__file__).parents[2] / "data"


def assert_on_target(flown, optimal_heat_btu_ft2):
    assert (flown["status"] == 0).all()
    assert not flown["left_law_domain"].any()
    assert np.abs(flown["speed_error_m_s"]).max() < 10 * FOOT
    assert np.abs(flown["altitude_error_m"]).max() < 150 * FOOT
    excess = np.abs(flown["heat_j_m2"] / BTU_FT2 - optimal_heat_btu_ft2)
    assert excess.max() < 3
    assert np.median(excess) < 0.5


def fly_dispersed(name, count, **overrides):
    scenario = skipline.load_scenario(
        name, {key.replace("__", "."): value for key, value in overrides.items()}
    )
    setup = flight_setup(scenario)
    cases = Sampler(scenario.study_dispersions(), planar_inputs(setup.problem.entry), 0, count).cases(
        np.arange(count)
    )
    return fly_and_judge(PlanarModel(setup, scenario.tolerance()), cases)


def test_all_31_optima_match_the_reference():
    heat = skipline.corridor(entries=CASES_FILE).cases.optimal_heat_j_m2
    np.testing.assert_allclose(heat / BTU_FT2, OPTIMAL_HEAT_BTU_FT2, atol=0.5)


def test_all_31_arrive_on_target_with_nearly_the_least_heat(lunar_setup):
    assert_on_target(fly_cases(lunar_setup, undispersed(ENTRIES)), OPTIMAL_HEAT_BTU_FT2)


def test_so_do_entries_anywhere_between_them(lunar_setup):
    random = np.random.default_rng(0)
    between = np.einsum(
        "nk,nkd->nd", random.dirichlet([0.4] * 3, 400), ENTRIES[random.integers(0, 31, (400, 3))]
    )
    with worker_pool() as pool:
        optima = map_entries(lunar_setup.problem, between * [1, np.pi / 180, 1], None, pool).cases
    assert_on_target(fly_cases(lunar_setup, undispersed(between)), optima["optimal_heat_j_m2"] / BTU_FT2)


def test_all_31_arrive_at_a_two_second_interval(lunar_setup):
    flown = fly_cases(replace(lunar_setup, interval_s=2.0), undispersed(ENTRIES))
    assert (flown["status"] == 0).all()
    assert np.abs(flown["speed_error_m_s"]).max() < 25 * FOOT
    assert np.abs(flown["altitude_error_m"]).max() < 500 * FOOT


@pytest.mark.parametrize("name", ["lunar-return", "crew-10g"])
def test_fitting_the_committed_data_regenerates_the_shipped_law(name):
    shipped, data = skipline.load_law(name), skipline.load_corridor(DATA / name)
    fresh = skipline.fit(data)
    assert len(shipped.to_bytes()) < 1_000_000
    assert fresh.record["data_sha256"] == shipped.record["data_sha256"]
    for figure in ("terms", "segments", "held_out_median_error_deg", "held_out_p99_error_deg"):
        assert fresh.record[figure] == pytest.approx(shipped.record[figure], rel=0.05)
    assert fresh.record["segment_error_deg"] <= fresh.record["control_budget_deg"]
    cases = undispersed(ENTRIES[[0, 3]])
    ours, theirs = (fly_cases(flight_setup(data.scenario, law), cases) for law in (fresh, shipped))
    np.testing.assert_allclose(ours["heat_j_m2"], theirs["heat_j_m2"], rtol=1e-5)
    np.testing.assert_allclose(ours["altitude_error_m"], theirs["altitude_error_m"], atol=3)
    trained = data.cases[list(ENTRY_FIELDS)].to_numpy()
    assert not np.isclose(trained[:, None], ENTRIES, rtol=1e-4).all(axis=2).any()


def test_100_000_dispersed_lunar_returns_arrive():
    assert fly_dispersed("lunar-return", 100_000)["success"].mean() >= 0.999


def test_with_perfect_sensors_the_misses_are_small():
    flown = fly_dispersed("lunar-return", 20_000, dispersions__perfect_sensors=True)
    assert (flown["status"] == "arrived").all()
    assert np.quantile(np.abs(flown["speed_error_m_s"]), 0.99) < 10 * FOOT
    assert np.quantile(np.abs(flown["altitude_error_m"]), 0.99) < 200 * FOOT


def test_adapting_is_what_brings_them_in():
    assert fly_dispersed("lunar-return", 2000, guidance__adaptive=False)["success"].mean() < 0.95


def test_the_dispersed_heat_is_within_a_tenth_of_a_percent_of_each_cases_optimum(tmp_path):
    cases = skipline.montecarlo(out=tmp_path, cases=300, optimal="all").cases
    assert (cases.optimal_status == "found").mean() >= 0.99
    assert 0 < cases.corrected_heat_excess_percent.median() < 0.1
    assert cases.corrected_heat_excess_percent.min() > -0.001


def test_the_crew_law_holds_10_g_and_arrives():
    flown = fly_dispersed("crew-10g", 20_000)
    assert (flown["success"] & (flown["peak_load_g"] <= 10.0)).mean() >= 0.999
    assert (flown["status"] == "arrived").all()  # clamped, the law loses cases 4,717 and 15,481


def test_the_crew_law_does_not_ring_when_its_limiter_lets_go():
    scenario = skipline.load_scenario("crew-10g")
    released = Path(__file__).parents[1] / "fixtures" / "recorded" / "crew-10g.law"

    def swings_deg(law):
        """For each of the hardest flights, the third largest turn back of the control from cycle to cycle."""
        model = PlanarModel(flight_setup(scenario, law), scenario.tolerance())
        cases = Sampler(scenario.study_dispersions(), model.inputs, 0, 2000).cases(np.arange(2000))
        for index in np.argsort(-model.fly(cases)["peak_load_g"])[:20]:
            history = model.history(cases[[index]])
            steps = np.diff(history["control_deg"][::2])[history["load_g"][::2][1:] > 8]
            yield np.sort(np.minimum(abs(steps[1:]), abs(steps[:-1])) * (steps[1:] * steps[:-1] < 0))[-3]

    assert max(swings_deg("crew-10g")) < 2 and max(swings_deg(released)) > 10


def test_with_doubled_dispersions_no_flight_misses_wildly():
    flown = fly_dispersed("lunar-return-stress", 10_000)
    assert (flown["status"] == "arrived").all() and np.abs(flown["speed_error_m_s"]).max() < 100


def test_the_crew_law_is_within_one_percent_of_the_constrained_optimum(tmp_path):
    cases = skipline.montecarlo("crew-10g", out=tmp_path, cases=5, optimal="all").cases
    assert (cases.optimal_status == "found").all()
    assert 0 < cases.heat_excess_percent.median() < 1
