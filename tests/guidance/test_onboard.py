"""The onboard blocks, run as plain Python on floats."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp

from guidance.model.forces import Forces
from guidance.model.planar.equations import Aerodynamics
from guidance.model.planar.problem import Planet
from guidance.model.planar.state import State, advanced, rates_under
from guidance.onboard.estimator import FilterTuning, first_estimate, update_drag, update_lift_to_drag
from guidance.onboard.hold import extended, held_control, steady_hold
from guidance.onboard.planar.limiter import limited
from guidance.onboard.planar.navigator import Departure, Reading, navigated_rates, predict
from guidance.onboard.predictor import adams_weights, even_weights

EARTH = Planet(6.371e6, 9.81)


def order_of(error_at):
    return math.log2(error_at(0.1) / error_at(0.05))


def four(value):
    return State(value, value, value, value)


@pytest.mark.parametrize("spacing", [(1, 2, 3), (0.7, 2.1, 2.6)])
def test_the_predictors_error_in_one_step_is_of_fifth_order(spacing):
    def error(step):
        ages = tuple(step * age for age in spacing)
        weights = even_weights(step) if spacing == (1, 2, 3) else adams_weights(step, ages)
        rates = tuple(four(math.exp(-age)) for age in (0, *ages))
        return abs(predict(four(1.0), rates, weights).altitude - math.exp(step))

    assert order_of(error) == pytest.approx(5, abs=0.15)


def hold_through(controls, intervals):
    hold = steady_hold(controls[0], intervals[0])
    for control, interval in zip(controls[1:], intervals, strict=True):
        hold = extended(hold, control, interval)
    return hold


@pytest.mark.parametrize("spacing", [(1, 1, 1), (0.6, 1.3, 1)])
def test_the_holds_error_is_of_fourth_order(spacing):
    def error(step):
        times = step * (np.cumsum([0, *spacing]) - sum(spacing[:2]))
        return abs(held_control(hold_through(np.exp(times), np.diff(times)), step / 2) - math.exp(step / 2))

    assert order_of(error) == pytest.approx(4, abs=0.15)


@settings(derandomize=True)
@given(st.lists(st.floats(-3, 3), min_size=4, max_size=4), st.floats(0, 1))
def test_the_hold_is_the_cubic_of_the_reports_matrix(controls, fraction):
    matrix = [[1, 0, 0, 0], [-11 / 6, 3, -1.5, 1 / 3], [1, -2.5, 2, -0.5], [-1 / 6, 0.5, -0.5, 1 / 6]]
    printed = np.polynomial.polynomial.polyval(2 + fraction, np.array(matrix) @ controls)
    assert held_control(hold_through(controls, [2.0] * 3), 2 * fraction) == pytest.approx(printed, abs=1e-12)


def test_the_navigator_converges_at_fourth_order():
    def forces(time):
        return Forces(30 * math.sin(time / 5), 60 + 40 * math.cos(time / 7))

    start = State(9000.0, -0.1, 60e3, 0.0)
    exact = solve_ivp(
        lambda t, x: rates_under(EARTH, State(*x), forces(t)),
        (0, 40),
        start,
        "DOP853",
        rtol=1e-13,
        atol=1e-13,
    )

    def error(step):
        state, rates = start, rates_under(EARTH, start, forces(0))
        for time in np.arange(0, 40, step):
            mean = Forces(*(quad(lambda t, i=i: forces(t)[i], time, time + step)[0] / step for i in range(2)))
            reading = Reading(mean, forces(time + step))
            departure = Departure(state, (math.sin(state.angle), math.cos(state.angle)), rates)
            state = advanced(state, navigated_rates(EARTH, departure, forces(time), reading, step), step)
            rates = rates_under(EARTH, state, reading.latest)
        return abs(state.altitude - exact.y[2, -1])

    assert math.log2(error(2.0) / error(1.0)) == pytest.approx(4, abs=0.3)


def test_the_filters_find_the_scales_through_noise_and_ignore_thin_air():
    tuning, random = FilterTuning(0.06, 0.001, 0.5, 0.03), np.random.default_rng(0)
    drag = ratio = first_estimate(0.0, tuning)
    for model, expected in ((Forces(0.003, 0.01), (1, 1)), (Forces(15.0, 40.0), (1.12, 0.95))):
        for _ in range(60):
            sensed = Forces(*(np.array(model) * [1.12 * 0.95, 1.12] + random.normal(0, 0.01, 2)))
            drag = update_drag(tuning, drag, model, sensed, 1.0)
            ratio = update_lift_to_drag(tuning, ratio, model, sensed, 1.0)
        assert (drag.scale, ratio.scale) == pytest.approx(expected, abs=0.002)


@settings(derandomize=True)
@given(st.floats(1.0, 97.0), st.floats(-3.2, 1.5), st.sampled_from([-0.505, 0.505, -0.6]))
def test_the_limiter_holds_the_load_and_acts_only_when_it_must(pressure, control, lift_amplitude):
    def load(u):
        return pressure * math.hypot(0.88 + 0.52 * math.cos(u), lift_amplitude * math.sin(u))

    limit = 100 * math.hypot(0.88, lift_amplitude)
    turned = limited(Aerodynamics(0.88, 0.52, lift_amplitude), limit, pressure, control)
    if load(control) < 0.9999 * limit:
        assert turned == control
    elif load(control) > 1.0001 * limit:
        assert load(turned) == pytest.approx(limit, rel=1e-4)
        assert lift_amplitude * math.sin(turned) > 0
