"""The shipped banked laws far from their nominal entries, on a seed that played no part in making them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import skipline
from benchmarks.results.wide import over_envelope
from sim.campaign.evaluate import fly_and_judge
from sim.sampling import Sampler
from skipline.vehicles.kind import vehicle_of

MISSIONS = Path(__file__).parents[2] / "examples" / "missions"


def flown_over(name, count, law=None):
    scenario = skipline.load_scenario(MISSIONS / f"{name}.toml")
    model = vehicle_of(scenario).model(law)
    return fly_and_judge(
        model, Sampler(scenario.study_dispersions(), model.inputs, 2026, count).cases(range(count))
    )


def is_near(flown):
    return (flown["status"] == "arrived") & (flown["miss_distance_m"] <= 10e3)


def test_apollo_lands_from_a_degree_of_entry_angle_and_900_km_of_range():
    flown = flown_over("wide-apollo", 8000)
    assert flown["success"].mean() >= 0.975 and is_near(flown).all()


def test_artemis_lands_from_1000_km_of_range_and_never_skips_out():
    flown = flown_over("wide-artemis", 4000)
    assert flown["success"].mean() >= 0.99 and set(flown["status"]) == {"arrived"}


def test_a_law_with_no_envelope_is_kept_safe_by_its_fallback():
    flown = flown_over("wide-apollo", 1500, replace(skipline.load_law("apollo-11"), further_cells=()))
    assert flown["used_fallback"].mean() > 0.5
    assert is_near(flown).mean() >= 0.99 and np.max(flown["peak_load_g"]) <= 9.5


@pytest.mark.parametrize("name", ["apollo-11", "artemis-1", "msl"])
def test_a_law_lands_what_can_be_flown_to_sites_all_over_its_envelope(name):
    flown = over_envelope(name, sites=25, cases_each=80, seed=2026)
    assert flown["is_flyable"].mean() > 0.9 and flown["success"][flown["is_flyable"]].mean() >= 0.99
