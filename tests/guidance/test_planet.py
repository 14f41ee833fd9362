"""The ellipsoid, the stating of a flight, the ground map, the roll and the heating correlations."""

import math

import independent_banked as independent
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from guidance.model.banked.roll import Roll, RollLimits, bank_midway_rad, plan_roll, roll_at
from guidance.model.geodesy import RELATIVE_GEODETIC, Convention, StatedState, cartesian, position_of, stated
from guidance.model.ground import GroundMap
from guidance.model.heating import heat_rates, heating_of
from guidance.model.planet import Ellipsoid, altitude_and_up, free_fall
from guidance.model.vectors import Vec, length

EARTH = Ellipsoid(
    independent.RADIUS, independent.FLATTENING, independent.GM, independent.J2, independent.SPIN
)
QUICK = settings(derandomize=True, max_examples=80, deadline=None)
VERTICALS = st.sampled_from(["geodetic", "geocentric"])


@QUICK
@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(-10e3, 2000e3))
def test_the_altitude_is_geodetic_everywhere(latitude, longitude, altitude):
    assert altitude_and_up(EARTH, Vec(*independent.point(latitude, longitude, altitude)))[0] == pytest.approx(
        altitude, abs=1e-4
    )


@pytest.mark.parametrize(("latitude", "normal_gravity"), [(0, 9.7803253), (90, 9.8321849)])
def test_weight_on_the_ground_is_wgs_84s(latitude, normal_gravity):
    at_rest = free_fall(EARTH, position_of(EARTH, latitude, 40.0, 0.0, "geodetic"), Vec(0.0, 0.0, 0.0))
    assert length(at_rest) == pytest.approx(normal_gravity, abs=2e-4)  # J4 is left out


@QUICK
@given(
    st.floats(-89, 89),
    st.floats(-179, 179),
    st.floats(1, 359),
    st.sampled_from(["inertial", "relative"]),
    VERTICALS,
    VERTICALS,
)
def test_a_state_reads_back_in_its_own_convention(
    latitude, longitude, azimuth, frame, horizon, latitude_kind
):
    state, convention = (
        StatedState(9e3, -7.0, 125e3, latitude, longitude, azimuth),
        Convention(frame, horizon, latitude_kind),
    )
    assert stated(EARTH, *cartesian(EARTH, state, convention), convention) == pytest.approx(state, abs=1e-5)


def test_msls_inertial_entry_gives_the_relative_state_of_its_flown_path():
    mars = Ellipsoid(3396190.0, 1 / 169.894, 4.282837e13, 1.96045e-3, 7.088218e-5)
    entry = StatedState(6083.3, -15.4892, 126.1e3, -3.965, 126.72, 93.2065)
    vectors = cartesian(mars, entry, Convention("inertial", "geocentric", "geodetic"))
    flown = stated(mars, *vectors, Convention("relative", "geocentric", "geocentric"))
    # The path's first two rows, half a second and a second later, taken back to the entry.
    assert flown.speed_m_s == pytest.approx(5844.39, abs=1)
    assert (flown.flight_path_angle_deg, flown.azimuth_deg) == pytest.approx((-16.140, 93.3465), abs=0.005)
    assert flown.latitude_deg == pytest.approx(-3.9214, abs=0.002)


def test_artemiss_angle_differs_between_the_horizons_as_published():
    entry = StatedState(10991.9, -5.66367, 121920.0, -25.82847, -120.08071, 4.65389)
    vectors = cartesian(EARTH, entry, Convention("inertial", "geodetic", "geodetic"))
    geocentric = stated(EARTH, *vectors, Convention("inertial", "geocentric", "geodetic"))
    assert geocentric.flight_path_angle_deg - entry.flight_path_angle_deg == pytest.approx(0.15, abs=0.005)


def ground_about(latitude, longitude):
    entry = cartesian(EARTH, StatedState(8e3, -2.0, 120e3, latitude - 10, longitude, 0.0), RELATIVE_GEODETIC)
    return GroundMap.approached_from(EARTH, position_of(EARTH, latitude, longitude, 0.0, "geodetic"), *entry)


@pytest.mark.parametrize(
    ("degrees", "meridian_arc_m"), [(0.1, 11_057.43), (1, 110_574.39), (45, 4_984_944.4)]
)
def test_distances_are_the_ellipsoids(degrees, meridian_arc_m):
    ahead, aside = ground_about(0.0, 0.0).offsets_m(position_of(EARTH, degrees, 0.0, 9e3, "geodetic"))
    assert ahead == pytest.approx(meridian_arc_m, rel=1e-3 if degrees > 1 else 1e-6) and abs(aside) < 1e-3


@QUICK
@given(st.floats(-80, 90), st.floats(-180, 180), st.floats(-3e6, 3e6), st.floats(-3e6, 3e6))
def test_a_place_on_the_map_has_its_offsets(latitude, longitude, ahead, aside):
    ground = ground_about(latitude, longitude)
    assert ground.offsets_m(
        position_of(EARTH, *ground.place(ahead, aside), 0.0, "geodetic")
    ) == pytest.approx((ahead, aside), abs=0.05)


@QUICK
@given(st.floats(-3, 3), st.floats(-0.3, 0.3), st.floats(-3, 3), st.floats(-0.25, 0.25))
def test_a_roll_is_within_its_limits_and_joins_its_command(bank, rate, wanted, wanted_rate):
    plan = plan_roll(RollLimits(0.3, 0.1), Roll(bank, rate), Roll(wanted, wanted_rate), 1.0)
    times = np.linspace(0, 300, 601)
    banks, rates = np.transpose([roll_at(plan, time) for time in times])
    assert (banks[0], rates[0]) == pytest.approx((bank, rate))
    assert np.abs(rates).max() < 0.3 + 1e-7 and np.abs(np.diff(rates)).max() < 0.05 + 1e-7
    assert np.diff(banks) == pytest.approx(0.25 * (rates[1:] + rates[:-1]), abs=0.01)
    assert (banks[-1], rates[-1]) == pytest.approx((wanted + 299 * wanted_rate, wanted_rate), abs=1e-5)


@pytest.mark.parametrize(
    ("radiative", "planet", "nose_m", "density", "speed", "w_cm2", "is_inside"),
    [
        ("tauber-sutton", "earth", 1.0, 3e-4, 12e3, 4.736e4 * 3e-4**1.22 * 359, True),
        (
            "tauber-sutton",
            "earth",
            0.5,
            2e-4,
            11.25e3,
            4.736e4 * 0.5 ** (1.072e6 * 11.25e3**-1.88 * 2e-4**-0.325) * 2e-4**1.22 * 194.5,
            True,
        ),
        ("tauber-sutton", "earth", 4.7, 1e-4, 10e3, 4.736e4 * 4.7**0.5 * 1e-4**1.22 * 35, False),
        ("tauber-sutton", "mars", 2.0, 5e-4, 7e3, 2.35e4 * 2**0.526 * 5e-4**1.19 * 8.1, True),
        ("tauber-sutton", "mars", 2.0, 5e-4, 5e3, 0.0, True),
        (
            "brandis-johnston",
            "earth",
            4.7,
            2e-4,
            11e3,
            3.416e4 * 4.7**0.49 * 2e-4**1.261 * (6555 / (1 + (16 / 11) ** 8.25) - 53.26),
            True,
        ),
        ("brandis-johnston", "earth", 1.0, 1e-2, 16e3, 3.416e4 * 1e-2**1.261 * (6555 / 2 - 53.26), False),
    ],
)
def test_heat_rates_are_the_published_formulas(radiative, planet, nose_m, density, speed, w_cm2, is_inside):
    whole, doubtful = heat_rates(
        heating_of(1.7415e-4, nose_m, radiative, planet), speed, math.log(density), math.sqrt(density)
    )
    assert whole == pytest.approx(1.7415e-4 * math.sqrt(density / nose_m) * speed**3 + 1e4 * w_cm2)
    assert doubtful == pytest.approx(0.0 if is_inside else 1e4 * w_cm2)


def test_simpsons_rule_gives_the_mean_bank_across_the_corners_of_a_roll():
    random = np.random.default_rng(0)
    for start, command, (from_s, to_s) in zip(
        *random.normal(0, 0.03, (2, 40, 2)), np.sort(random.uniform(0, 1, (40, 2))), strict=True
    ):
        plan = plan_roll(RollLimits(0.1, 0.2), Roll(*start), Roll(*command), 1.0)
        times_s = np.linspace(from_s, to_s, 501)
        banks_rad = [roll_at(plan, time_s).bank_rad for time_s in times_s]
        simpson = (banks_rad[0] + 4 * bank_midway_rad(plan, from_s, to_s - from_s) + banks_rad[-1]) / 6
        assert simpson == pytest.approx(np.trapezoid(banks_rad, times_s) / (to_s - from_s), abs=1e-7)
