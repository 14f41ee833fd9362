import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from independent import BTU_FT2, ENTRIES, FOOT, in_report_units, replayed
from scipy import stats
from scipy.integrate import solve_ivp

import skipline
from guidance.compiled.jit import kernel
from guidance.compiled.lanes import load, store, zeros_of_width
from guidance.model.planar.equations import Aerodynamics
from guidance.model.planar.state import State
from sim.air import CaseAir
from sim.cases import NOISE_POINTS
from sim.noise import normal_pair
from sim.planar.endings import Finish, outcome
from sim.planar.flight import fly_cases, fly_history
from sim.planar.inputs import planar_inputs, undispersed
from sim.planar.vehicle import Capsule, actuate, evaluate, lag_response, step
from sim.sampling import Sampler
from sim.status import FLYING, FlightStatus
from skipline.vehicles.planar.setups import flight_setup

eight = zeros_of_width(8)


def dispersed(scenario, count):
    return Sampler(scenario.study_dispersions(), planar_inputs(scenario.problem().entry), 3, count).cases(
        np.arange(count)
    )


def plain_capsule(vehicle, **changes):
    air = CaseAir(0.0, 1.0, np.zeros(NOISE_POINTS), 0.0)
    return Capsule(Aerodynamics.of(vehicle), air, 0.0, math.inf)._replace(**changes)


@pytest.mark.parametrize("case", [1, 9, 20])
def test_the_recorded_control_replayed_through_scipy_gives_the_same_path_and_heat(lunar_setup, case):
    row, history = fly_history(lunar_setup, undispersed(ENTRIES[[case - 1]]))
    again = replayed(history)
    difference = np.abs(again - in_report_units(history)).max(axis=0)
    assert (difference < [1.0, 5e-4, 30, 100, 0.1]).all(), difference
    assert row["heat_j_m2"][0] / BTU_FT2 == pytest.approx(again[-1, 4], abs=0.1)
    assert history["range_m"][-1] == pytest.approx(lunar_setup.problem.target.range_m, abs=0.01)


def test_the_history_is_of_the_air_and_vehicle_that_were_flown(lunar, lunar_setup):
    """The history's figures come from the optimiser's form of the case, the row's from the loop's."""
    cases = dispersed(lunar.with_overrides({"dispersions.scale_height": "2 %", "dispersions.mass": "3 %"}), 3)
    for index in range(3):
        row, history = fly_history(lunar_setup, cases[[index]])
        assert history["load_g"].max() == pytest.approx(row["peak_load_g"][0], rel=2e-4)
        assert np.trapezoid(history["heat_rate_w_m2"], history["time_s"]) == pytest.approx(
            row["heat_j_m2"][0], rel=2e-5
        )


def test_the_integrator_converges_at_fourth_order(lunar_setup):
    world, capsule = lunar_setup.flight.world, plain_capsule(lunar_setup.problem.vehicle)

    def end(step_s):
        state, heat = State(10_000.0, -0.06, 62e3, 0.0), 0.0
        instant = evaluate(world, capsule, state, (0.0, 1.0))
        for time in np.arange(0, 32, step_s):
            controls = -0.04 * (time + step_s / 2), -0.04 * (time + step_s)
            state, mean, instant = step(world, capsule, state, instant, controls, step_s)
            heat += step_s * mean.heat_rate_w_m2
        return np.array([*state, heat])

    coarse, middle, fine = end(0.5), end(0.25), end(0.125)
    np.testing.assert_allclose(np.log2((coarse - middle) / (middle - fine)), 4, atol=0.3)


def test_halving_the_step_changes_the_heat_by_under_a_hundredth_of_a_percent(lunar, lunar_setup):
    cases = dispersed(lunar, 500)
    whole, halved = (fly_cases(replace(lunar_setup, steps_per_interval=steps), cases) for steps in (1, 2))
    assert 0 < np.abs(halved["heat_j_m2"] / whole["heat_j_m2"] - 1).max() < 1e-4


def test_a_variable_interval_takes_fewer_steps_and_each_flight_its_own(lunar, lunar_setup):
    varied, cases = replace(lunar_setup, longest_interval_s=8.0), dispersed(lunar, 40)
    flown, finer = fly_cases(varied, cases), fly_cases(replace(varied, steps_per_interval=4), cases)
    np.testing.assert_allclose(flown["heat_j_m2"], finer["heat_j_m2"], rtol=2e-5)
    alone, history = fly_history(varied, cases[[7]])
    assert alone["heat_j_m2"][0] == flown["heat_j_m2"][7] == pytest.approx(history["heat_j_m2"][-1])
    assert len(history["time_s"]) < 0.8 * len(fly_history(lunar_setup, cases[[7]])[1]["time_s"])


def test_the_actuator_is_a_first_order_lag_with_a_rate_limit(lunar_setup):
    capsule = plain_capsule(lunar_setup.problem.vehicle, lag_s=0.7)
    exact = solve_ivp(lambda t, u: (0.2 + 0.6 * t - u) / 0.7, (0, 0.5), [-0.1], rtol=1e-10, atol=1e-12).y[
        0, -1
    ]
    assert actuate(capsule, lag_response(capsule, 0.5), -0.1, 0.2, 0.5, 0.5) == pytest.approx(exact)
    slow = capsule._replace(rate_limit_rad_s=0.1)
    assert actuate(slow, lag_response(slow, 0.5), -0.1, 0.2, 0.5, 0.5) == pytest.approx(-0.05)
    assert math.isnan(actuate(slow, lag_response(slow, 0.5), -0.1, 0.2, math.nan, 0.5))


@kernel("a test of the sensor noise")
def _draw(seeds, out):
    for draw in range(len(out)):
        first, second = normal_pair(load(eight(), seeds, 0), draw)
        store(out, 16 * draw, first)
        store(out, 16 * draw + 8, second)


def test_sensor_noise_is_white_and_normal_and_differs_between_seeds():
    out = np.empty((20_000, 16))
    _draw(np.arange(8, dtype=np.uint64), out)
    assert stats.kstest(out.ravel(), "norm").pvalue > 0.01
    assert np.abs(np.corrcoef(np.hstack([out[1:], out[:-1]]).T) - np.eye(32)).max() < 0.035


SPREADS = {
    "entry_speed": "30 m/s",
    "entry_flight_path_angle": "0.1 deg",
    "entry_altitude": "1 km",
    **dict.fromkeys(
        ["mass", "lift", "drag", "drag_mean", "drag_amplitude", "density", "scale_height"], "1 %"
    ),
    "density_noise": {
        "altitudes": ["0 km", "100 km"],
        "sigmas": ["2 %", "2 %"],
        "correlation_length": "10 km",
    },
    "accelerometer_bias": "50 micro-g",
    "accelerometer_scale": "100 ppm",
    "accelerometer_misalignment": "0.01 deg",
    "accelerometer_noise": "1 milli-g",
    "initial_speed_error": "0.1 m/s",
    "initial_flight_path_angle_error": "0.001 deg",
    "initial_altitude_error": "30 m",
    "initial_range_error": "100 m",
    "actuator_lag": {"distribution": "uniform", "low": "0.1 s", "high": "0.5 s"},
    "actuator_rate_limit": {"distribution": "uniform", "low": "3 deg/s", "high": "5 deg/s"},
}


@pytest.mark.parametrize("name", SPREADS)
def test_each_dispersion_changes_the_outcome(lunar, lunar_setup, name):
    calm = lunar.with_overrides({"dispersions": None})
    flown = fly_cases(lunar_setup, dispersed(calm.with_overrides({f"dispersions.{name}": SPREADS[name]}), 16))
    assert np.ptp(fly_cases(lunar_setup, dispersed(calm, 16))["altitude_error_m"]) == 0
    assert np.ptp(flown["altitude_error_m"]) > 0.05
    is_sensor_error = name.startswith(("accelerometer", "initial"))
    assert (np.abs(flown["navigation_range_error_m"]).max() > 1.0) == is_sensor_error


def test_every_flight_ends_with_a_status_and_leaves_its_neighbours_alone(lunar_setup):
    odd = [
        [10_668, -3, 121_920],
        [6000, -40, 121_920],
        [math.nan, -6, 121_920],
        [10_668, -6, 1e9],
        [0, -6, 121_920],
    ]
    flown = fly_cases(lunar_setup, undispersed(np.vstack([odd, ENTRIES])))
    labels = [FlightStatus(status).label for status in flown["status"][:5]]
    assert labels == ["skipped_out", "fell_short", *["numerical_failure"] * 3]
    assert flown["left_law_domain"][:2].all()
    for index in (0, 7, 30):
        alone = fly_cases(lunar_setup, undispersed(ENTRIES[[index]]))
        assert all(alone[name][0] == flown[name][5 + index] for name in alone)


def test_a_flight_that_never_ends_is_timed_out(lunar):
    orbiting = {
        "entry.flight_path_angle": "0 deg",
        "entry.speed": "0.1 m/s",
        "planet.surface_gravity": "1e-6 m/s^2",
    }
    assert skipline.fly(lunar.with_overrides(orbiting | {"dispersions": None})).status == "timed_out"


def test_the_estimator_finds_the_true_scales(lunar):
    truth = {"truth.drag_scale": 1.04, "truth.lift_scale": 0.98, "truth.density_scale": 0.9}
    end = skipline.fly(lunar.with_overrides(truth)).history.iloc[-1]
    assert end.estimated_drag_scale == pytest.approx(1.04 * 0.9, abs=1e-3)
    assert end.estimated_lift_to_drag_scale == pytest.approx(0.98 / 1.04, abs=1e-3)


def test_a_variable_interval_saves_cycles_and_still_arrives(lunar, lunar_setup):
    cases = undispersed(ENTRIES)
    varied = fly_cases(flight_setup(lunar.with_overrides({"guidance.longest_interval": "8 s"})), cases)
    assert varied["guidance_cycles"].sum() < 0.65 * fly_cases(lunar_setup, cases)["guidance_cycles"].sum()
    assert np.abs(varied["speed_error_m_s"]).max() < 10 * FOOT
    assert np.abs(varied["altitude_error_m"]).max() < 150 * FOOT


def test_the_results_are_the_same_on_a_processor_without_vector_extensions(tmp_path):
    def study(name, environment):
        command = [sys.executable, "-m", "skipline", "montecarlo", "-n", "48", "--optimal", "0"]
        subprocess.run(
            [*command, "--out", tmp_path / name],
            env=os.environ | environment,
            check=True,
            capture_output=True,
        )
        return skipline.load_study(tmp_path / name).cases

    generic = study("generic", {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""})
    native = study("native", {})
    assert (generic.status == native.status).all()
    np.testing.assert_allclose(
        generic.heat_j_m2, native.heat_j_m2, rtol=1e-7
    )  # the law is summed in single precision
    np.testing.assert_allclose(generic.altitude_error_m, native.altitude_error_m, atol=1e-3)


@pytest.mark.parametrize("on_leaving", [FlightStatus.SKIPPED_OUT, FlightStatus.ARRIVED, FLYING])
def test_the_goal_says_what_a_climb_out_of_the_air_means(lunar, on_leaving):
    planet, finish = lunar.problem().planet, Finish(5e6, 3600.0, float(on_leaving))
    leaving, climbing = State(9000.0, 0.02, 125e3, 1e6), State(0.0, 0.0, 180.0, 8800.0)
    assert outcome(planet, finish, 122e3, 200.0, leaving, climbing) == on_leaving
    assert outcome(planet, finish, 122e3, 200.0, leaving._replace(speed=7000.0), climbing) == FLYING
