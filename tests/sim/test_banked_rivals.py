"""Apollo's guidance, the Mars landers', the predictor-corrector and users' functions, in the banked loop."""

import math
from dataclasses import replace

import numpy as np
import pytest

import skipline
from guidance.onboard.banked.alternatives.plugged import Inputs
from guidance.runtime.progress import silent
from guidance.runtime.workers import worker_pool
from sim.banked.rivals.corrector import CorrectorKnobs, predictor_corrector
from sim.banked.rivals.mars_lander import LanderKnobs, Plan, flown, reference_path
from sim.campaign.evaluate import fly_and_judge
from sim.sampling import Sampler
from sim.user_function import UserFunction
from skipline.vehicles.banked.kind import BankedKind
from skipline.vehicles.banked.rivals import APOLLO, CORRECTOR, SHAPED, BankedLaws
from skipline.vehicles.banked.tuning import tuning_trial

NMI_M = 1852.0


def maker_for(name, overrides=None):
    return BankedLaws(BankedKind(skipline.load_scenario(name, overrides)))


def shipped(maker, rival):
    untuned = maker.rival(rival)
    return untuned.with_knobs(untuned.tune(None, silent))


def drawn(maker, count):
    inputs = maker.vehicle.flying(None).inputs
    return Sampler(maker.vehicle.scenario.study_dispersions(), inputs, 2026, count).cases(range(count))


def test_apollos_own_constants_land_apollo_11_with_the_load_that_it_flew():
    model = maker_for("apollo-11").rival("apollo-guidance:original").model
    row = model.fly(model.inputs.undispersed())
    assert row["miss_distance_m"][0] < 3 * NMI_M
    assert row["peak_load_g"][0] == pytest.approx(6.56, rel=0.05)  # Apollo 11's own


def test_apollo_goes_straight_to_its_final_phase_from_a_low_orbit():
    model = maker_for("examples/missions/low-orbit.toml").rival("apollo-guidance:original").model
    path = model.history(model.inputs.undispersed())
    assert np.abs(path["bank_deg"][path["load_g"].cumsum() < 0.2]).max() == 0
    assert model.fly(model.inputs.undispersed())["miss_distance_m"][0] < 3 * NMI_M


@pytest.mark.parametrize(
    ("name", "rival"),
    [
        ("apollo-11", APOLLO),
        ("msl", APOLLO),
        ("apollo-11", CORRECTOR),
        ("artemis-1", CORRECTOR),
        ("msl", CORRECTOR),
        ("apollo-11", SHAPED),
        ("artemis-1", SHAPED),
        ("msl", SHAPED),
    ],
)
def test_a_rival_is_no_straw_man(name, rival):
    maker = maker_for(name)
    contender = shipped(maker, rival)
    rows = fly_and_judge(contender.model, drawn(maker, 1000))
    assert ((rows["status"] == "arrived") & (rows["miss_distance_m"] < 10e3)).mean() >= 0.99
    assert rows["success"].mean() >= 0.99 and "caveat" not in contender.details


def test_the_long_skip_is_said_to_be_beyond_apollos_design():
    assert "beyond its design" in shipped(maker_for("artemis-1"), APOLLO).details["caveat"]


def test_a_predicted_flight_does_not_depend_on_its_neighbours():
    maker = maker_for("msl")
    model, cases = shipped(maker, CORRECTOR).model, drawn(maker, 20)
    assert model.fly(cases[[7]])["miss_distance_m"][0] == model.fly(cases)["miss_distance_m"][7]


def test_the_limiter_lowers_the_peak():
    def peak_g(limit):
        maker = maker_for("apollo-11", {"limits.load": limit})
        rival = predictor_corrector(maker.setup, CorrectorKnobs(20.0))
        model = maker.flying("", rival.software)
        return model.fly(model.inputs.undispersed())["peak_load_g"][0]

    assert peak_g("8 g") < 8 < 9 < peak_g("100 g")


def test_the_adjoint_gives_the_slope_of_the_range():
    """Against whole flights with more lift, integrated forwards."""
    mission = maker_for("msl").setup.mission
    plan = Plan(*LanderKnobs()[: len(Plan._fields)])._replace(alignment_share=1e-6)
    _, reference = reference_path(mission, plan)
    bank_rad = math.acos(reference.cos_bank[-1])
    more, less = (
        flown(replace(mission, lift_m2_kg=mission.lift_m2_kg * share), plan, bank_rad)
        for share in (1.01, 0.99)
    )
    upward = reference.lift_to_drag * reference.cos_bank
    expected_m = np.sum(np.diff(reference.m_per_upward_lift_to_drag) * (upward[1:] + upward[:-1]) / 2)
    assert (more.y[-1, -1] - less.y[-1, -1]) / 0.02 == pytest.approx(expected_m, rel=0.05)


def test_another_mission_gets_knobs_of_its_own():
    maker = maker_for("msl", {"vehicle.mass": "3400 kg", "design.rounds": 1, "design.trial_entries": 20})
    untuned = maker.rival(CORRECTOR)
    with worker_pool(1) as pool:
        tuned, trial = untuned.with_knobs(untuned.tune(pool, silent)), tuning_trial(maker.vehicle, pool)
        start = untuned.with_knobs(CorrectorKnobs()._asdict())
        assert trial.cost_as_flown(tuned.model) < trial.cost_as_flown(start.model)


def rolls_and_fails(inputs, memory):
    if inputs.time_s == 0:
        memory[0] = inputs.speed_m_s
    if inputs.time_s == 100 and memory[0] > 5845:
        raise ValueError("too fast")
    return 1.0 if inputs.time_s < 60 else math.tau - 1.0  # through lift down


def test_a_function_commands_the_bank_and_fails_alone():
    maker = maker_for("msl")
    model = BankedLaws(maker.vehicle).flying_function(UserFunction(rolls_and_fails, "mine", Inputs))
    cases = drawn(maker, 40)
    rows = fly_and_judge(model, cases)
    failed = rows["status"] == "law_failed"
    speeds = cases.values["entry_speed_m_s"]
    assert 0 < failed.sum() < 40 and speeds[failed].mean() > speeds[~failed].mean()
    assert set(rows["flight_time_s"][failed]) == {100}
    assert model.why_law_failed(cases[np.flatnonzero(failed)[:1]]) == "raised ValueError (too fast) at 100 s"
    assert rows["roll_effort_deg"][~failed] == pytest.approx(math.degrees(math.tau - 2), abs=0.01)
    assert set(rows["reversals"][~failed]) == {1}
