"""What can be flown at all, the `envelope` command, and an envelope's keys."""

import json

import numpy as np
import pytest

import skipline
from guidance.optimal.banked.reach import reachable_ranges_m
from guidance.runtime.workers import worker_pool
from sim.banked.flyable import Bound
from sim.banked.truth import entry_bearings
from sim.sampling import Sampler
from skipline.cli import main
from skipline.vehicles.banked.cells import MOST_CELLS, regions_of
from skipline.vehicles.banked.kind import BankedKind

QUICK = {"cases": 40, "steps": 7}
LIFT_UP = {"guidance.bank": "0 deg"}


@pytest.fixture(scope="module")
def pool():
    with worker_pool(1) as one:
        yield one


@pytest.fixture(scope="module")
def apollo():
    return skipline.envelope("apollo-11", **QUICK)


def undispersed(pool, name, overrides=None):
    vehicle = BankedKind(skipline.load_scenario(name, overrides))
    return vehicle, vehicle.prober().reachable(vehicle.flying(None).inputs.undispersed(), pool)


def test_the_probes_span_the_ranges_that_the_optimiser_finds(pool):
    vehicle, found = undispersed(pool, "msl")
    probed_m = vehicle.mission().range_m + np.ravel([found.high_shortest_m, found.high_longest_m])
    assert probed_m == pytest.approx(reachable_ranges_m(vehicle.mission()), rel=0.02)


def test_a_cases_least_load_is_that_of_its_flight_in_space_with_the_lift_up(pool):
    vehicle = BankedKind(skipline.load_scenario("apollo-11", LIFT_UP))
    model = vehicle.model()
    cases = Sampler(vehicle.scenario.study_dispersions(), model.inputs, 1, 24).cases(range(24))
    least_g = vehicle.prober().reachable(cases, pool).least_load_m_s2 / 9.80665
    assert least_g == pytest.approx(model.fly(cases)["peak_load_g"], rel=0.02)


@pytest.mark.parametrize(
    ("name", "overrides", "bound"),
    [
        ("apollo-11", {}, Bound.NONE),
        ("apollo-11", {"limits.load": "5 g"}, Bound.LOAD),
        ("apollo-11", {"limits.heat_rate": "3000 kW/m^2"}, Bound.HEAT_RATE),
        ("apollo-11", {"entry.flight_path_angle": "-4 deg"}, Bound.SKIPPING_OUT),
        ("msl", {"target.longitude": "134 deg"}, Bound.OVERSHOOTING),
        ("msl", {"target.longitude": "145 deg"}, Bound.FALLING_SHORT),
        ("msl", {"target.lowest_altitude": "18 km"}, Bound.LOWEST_ALTITUDE),
        ("msl", {"target.ground_altitude": "25 km"}, Bound.GROUND),
    ],
)
def test_what_binds_is_named(pool, name, overrides, bound):
    assert undispersed(pool, name, overrides)[1].bounds().tolist() == [bound]


def test_the_steepest_entry_is_where_lift_up_meets_the_load_limit(apollo):
    steepest = {"entry.flight_path_angle": f"{apollo.summary['steepest_deg']} deg"}
    flown = skipline.fly(skipline.load_scenario("apollo-11", LIFT_UP | steepest))
    assert apollo.summary["steepest_bound"] == "load"
    assert flown.peak_load_g == pytest.approx(8.0, rel=0.02)


def test_beyond_the_shallowest_entry_even_the_optimiser_finds_no_path(apollo):
    def solved(change_deg):
        angle = f"{apollo.summary['shallowest_deg'] + change_deg} deg"
        return skipline.solve(skipline.load_scenario("apollo-11", {"entry.flight_path_angle": angle}))

    assert solved(-0.05).miss_distance_m < 5000
    with pytest.raises(skipline.ComputationError, match="out of reach"):
        solved(0.05)


def test_dispersions_narrow_the_corridor_and_the_recommendation_lies_inside(apollo):
    found = apollo.summary
    names = "steepest", "dispersed_steepest", "recommended_flight_path_angle", "dispersed_shallowest"
    assert np.all(np.diff([found[f"{name}_deg"] for name in (*names, "shallowest")]) > 0)
    assert found["recommended_range_m"] == found["range_m"] and found["recommended_flyable_percent"] == 100
    assert {"load", "skipping_out", "overshooting"} <= set(apollo.map.bound)


def test_a_site_that_no_entry_reaches_gets_another_range():
    found = skipline.envelope(
        "apollo-11", overrides={"target.longitude": "177 deg", "target.latitude": "1 deg"}, **QUICK
    )
    assert found.summary["steepest_deg"] is None and found.summary["flyable_percent"] == 0
    assert found.summary["recommended_range_m"] > 1.5 * found.summary["range_m"]
    assert found.summary["recommended_flyable_percent"] == 100


def test_the_command_flies_a_law_over_the_map_and_writes_it(tmp_path, capsys):
    table, plot = tmp_path / "map.csv", tmp_path / "map.png"
    options = ["-n", "16", "--steps", "9", "--out", str(table), "--plot", str(plot)]
    assert main(["envelope", "msl", "--law", "msl", "--json", *options]) == 0
    points = {name: np.array(values) for name, values in json.loads(capsys.readouterr().out)["map"].items()}
    is_closed = points["flyable_percent"] == 0
    assert set(points["success_percent"][is_closed]) == {None}
    assert points["success_percent"][~is_closed].max() == 100
    assert len(table.read_text().splitlines()) == 82 and plot.stat().st_size > 10_000


@pytest.mark.parametrize(
    ("scenario", "options", "cause"),
    [
        ("lunar-return", {}, "not a banked capsule"),
        ("stardust", {}, "nothing to aim at"),
        ("msl", {"steps": 1}, "number of steps"),
        ("msl", {"cases": 0}, "number of cases"),
        ("msl", {"law": "lunar-return"}, 'is for a "capsule" problem'),
    ],
)
def test_bad_input_is_refused(scenario, options, cause):
    with pytest.raises(skipline.InputError, match=cause):
        skipline.envelope(scenario, **options)


def test_a_limit_that_no_entry_holds_is_named():
    with pytest.raises(skipline.ComputationError, match=r"no entry angle.*limits\.load"):
        skipline.envelope("apollo-11", overrides={"limits.load": "0.5 g"}, **QUICK)


@pytest.mark.parametrize(
    ("text", "inherits"),
    [
        ('[dispersions]\nlift = "8 %"', True),
        ('[target]\nlatitude = "13.30 deg"', True),
        ('[target]\nlatitude = "14 deg"', False),
        ('[vehicle]\nmass = "5000 kg"', False),
        ('[entry]\nspeed = "10 km/s"', False),
    ],
)
def test_only_the_same_mission_inherits_an_envelope(tmp_path, text, inherits):
    (tmp_path / "mine.toml").write_text(f'base = "apollo-11"\n{text}\n')
    assert skipline.load_scenario(tmp_path / "mine.toml").corridor.has_envelope == inherits


def test_another_mission_may_state_an_envelope_of_its_own():
    mine = skipline.load_scenario("msl", {"vehicle.mass": "3 t", "corridor.range": ["610 km", "640 km"]})
    assert mine.corridor.range_m == (610e3, 640e3) and mine.corridor.flight_path_angle_deg is None


def test_a_file_to_edit_has_no_envelope(tmp_path):
    assert main(["init", str(tmp_path / "mine.toml"), "--from", "apollo-11"]) == 0
    assert not skipline.load_scenario(tmp_path / "mine.toml").corridor.has_envelope


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("flight_path_angle", ["-5.7 deg", "-6.7 deg"]),
        ("flight_path_angle", ["5.7 deg", "6.7 deg"]),
        ("range", ["5000 km", "2300 km"]),
        ("range", "3000 km"),
        ("cross_range", "-1 km"),
    ],
)
def test_a_senseless_envelope_is_refused(key, value):
    with pytest.raises(skipline.InputError, match=f"corridor.{key}"):
        skipline.load_scenario("apollo-11", {f"corridor.{key}": value})


@pytest.mark.parametrize("name", ["apollo-11", "artemis-1", "msl"])
def test_a_cells_cases_fill_its_box(name):
    regions = regions_of(BankedKind(skipline.load_scenario(name)))
    assert len(regions) <= MOST_CELLS
    for region in (regions[0], regions[-1]):
        entries = entry_bearings(region.mission, region.vehicle.convention, region.cases(0, 300))
        sides = np.reshape(region.box, (3, 2))
        found = [(each.min(), each.max()) for each in (entries.angle_rad, *entries[-2:])]
        assert np.abs((found - sides) / np.diff(sides)).max() < 0.1
