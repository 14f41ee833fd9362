"""The capsule by collocation, against optima of Scharmack and Ward's problem computed elsewhere."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import foot, mile
from scipy.integrate import solve_ivp

from guidance.errors import ComputationError, InputError
from guidance.model.atmosphere import Atmosphere
from guidance.model.problem import EntryState, Limits, Target
from guidance.optimal.direct import capsule as direct
from guidance.optimal.direct.capsule import first_guess, solve_direct
from skipline import load_scenario

BTU_FT2 = 11356.53

# Entry speed in ft/s, angle in degrees and altitude in ft; least heat in BTU/ft^2.
CORRIDOR = [
    (35000, -5.75, 400000, 28849.04),
    (35750, -5.75, 400000, 31862.15),
    (34250, -5.75, 400000, 26231.28),
    (35000, -5.3, 400000, 29258.93),
    (35000, -7.65, 400000, 28635.44),
    (35000, -5.75, 440000, 29015.65),
    (35000, -5.75, 360000, 28730.92),
    (35750, -5.3, 400000, 32260.19),
    (35750, -7.65, 400000, 32082.26),
    (34250, -5.3, 400000, 26639.17),
    (34250, -7.65, 400000, 25765.19),
    (35750, -5.75, 440000, 32119.08),
    (35750, -5.75, 360000, 31815.15),
    (34250, -5.75, 440000, 26345.85),
    (34250, -5.75, 360000, 26104.28),
    (35000, -5.3, 427500, 29957.81),
    (35000, -5.3, 360000, 28992.36),
    (35000, -7.65, 440000, 28481.22),
    (35000, -7.65, 360000, 28785.54),
    (35600, -5.4, 430000, 32441.79),
    (35600, -5.4, 370000, 31347.46),
    (35600, -7.35, 430000, 31078.85),
    (35600, -7.35, 370000, 31342.05),
    (34400, -5.4, 430000, 27314.68),
    (34400, -5.4, 370000, 26869.18),
    (34400, -7.35, 430000, 26190.30),
    (34400, -7.35, 370000, 26340.26),
    (35000, -5.4, 430000, 29641.51),
    (35000, -5.4, 370000, 28977.51),
    (35000, -7.35, 430000, 28467.46),
    (35000, -7.35, 370000, 28656.13),
]


def capsule(entry=(35000, -5.75, 400000), miles=1500, final_ft=75000, **limits):
    return replace(
        load_scenario("lunar-return").problem(),
        entry=EntryState(entry[0] * foot, math.radians(entry[1]), entry[2] * foot),
        target=Target(1650 * foot, final_ft * foot, miles * mile),
        limits=Limits(**limits),
    )


def replay(problem, optimum):
    """Fly the recorded control open loop through the report's equations, in its units; give the peaks."""
    history, radius = optimum.history, 20903520.0

    def forces(time, speed, altitude):
        control = np.radians(np.interp(time, history["time_s"], history["control_deg"]))
        density = 0.0023769 * np.exp(-altitude / 23500)
        pressure = 0.25 * density * speed**2
        heating = (
            1e-8 * speed**3 * np.sqrt(density) + 30 * (density / 0.0023769) ** 1.5 * (speed / 1e4) ** 12.5
        )
        return -0.505 * np.sin(control) * pressure, (0.88 + 0.52 * np.cos(control)) * pressure, heating

    def rates(time, state):
        speed, angle, altitude = state[:3]
        lift, drag, heating = forces(time, speed, altitude)
        gravity, level = 32.172 * (radius / (radius + altitude)) ** 2, speed * math.cos(angle)
        turn = (lift - gravity * math.cos(angle)) / speed + level / (radius + altitude)
        return [
            -drag - gravity * math.sin(angle),
            turn,
            speed * math.sin(angle),
            level * radius / (radius + altitude),
            heating,
        ]

    start = [problem.entry[0] / foot, problem.entry[1], problem.entry[2] / foot, 0, 0]
    times = np.linspace(0, optimum.flight_time_s, 20001)
    path = solve_ivp(rates, times[[0, -1]], start, t_eval=times, rtol=1e-9, atol=1e-9, max_step=1).y
    speed, _, altitude, distance, heat = path[:, -1]
    assert speed * foot == pytest.approx(problem.target.speed_m_s, abs=1)
    assert altitude * foot == pytest.approx(problem.target.altitude_m, abs=15)
    assert distance * foot == pytest.approx(problem.target.range_m, abs=500)
    assert heat * BTU_FT2 == pytest.approx(optimum.heat_j_m2, rel=1e-4)
    lift, drag, heating = forces(times, path[0], path[2])
    return np.hypot(lift, drag).max() * foot / 9.80665, heating.max() * BTU_FT2


@pytest.fixture(scope="module")
def nominal():
    return solve_direct(capsule())


@pytest.mark.parametrize("case", CORRIDOR)
def test_corridor(case):
    assert solve_direct(capsule(case[:3])).heat_j_m2 / BTU_FT2 == pytest.approx(case[3], abs=0.1)


def test_nominal_path(nominal):
    assert nominal.history["control_deg"][[0, -1]] == pytest.approx([15.312, -180], abs=0.02)
    assert nominal.final_flight_path_angle_deg == pytest.approx(-28.03, abs=0.01)
    assert nominal.hamiltonian_error < 1e-4
    assert replay(capsule(), nominal) == pytest.approx(
        (nominal.peak_load_g, nominal.peak_heat_rate_w_m2), rel=1e-3
    )


@pytest.mark.parametrize(
    ("end", "field", "step", "costate"),
    [
        ("entry", "speed_m_s", 5.0, "costate_speed"),
        ("entry", "flight_path_angle_rad", 2e-4, "costate_angle"),
        ("entry", "altitude_m", 200.0, "costate_altitude"),
        ("target", "speed_m_s", 5.0, None),
        ("target", "altitude_m", 100.0, None),
        ("target", "range_m", 5000.0, None),
    ],
)
def test_sensitivities_match_solving_again(nominal, end, field, step, costate):
    problem = capsule()
    part = getattr(problem, end)
    low, high = (
        solve_direct(
            replace(problem, **{end: part._replace(**{field: getattr(part, field) + change})})
        ).heat_j_m2
        for change in (-step, step)
    )
    slope = nominal.history[costate][0] if costate else nominal.target_sensitivities[field]
    assert slope == pytest.approx((high - low) / (2 * step), rel=0.01)


@pytest.mark.parametrize(
    ("bound_deg", "heat"), [(16, 27320), (25, 26505), (35, 26227), (45, 26052), (55, 25932)]
)
def test_control_bounds_of_table_2_1(bound_deg, heat):
    problem = capsule(miles=979, final_ft=75530, control_rad=math.radians(bound_deg))
    optimum = solve_direct(problem)
    control = optimum.history["control_deg"]
    assert optimum.heat_j_m2 / BTU_FT2 == pytest.approx(heat, abs=1)
    assert np.abs(control).max() == pytest.approx(bound_deg, abs=1e-3)
    if bound_deg >= 35:
        assert np.diff(control).max() == pytest.approx(2 * bound_deg, abs=0.1)
    replay(problem, optimum)


@pytest.mark.parametrize(
    ("miles", "load_g", "heat"),
    [
        (1000, 15, 25958),
        (1000, 12, 26175),
        (1000, 10, 26453),
        (1500, 15, 28925),
        (1500, 12, 29230),
        (1500, 10, 29594),
    ],
)
def test_load_limits(miles, load_g, heat):
    """The references are good to 0.03 %."""
    problem = capsule(miles=miles, load_g=load_g)
    optimum = solve_direct(problem)
    assert optimum.heat_j_m2 / BTU_FT2 == pytest.approx(heat, rel=3e-4)
    if load_g == 10:
        assert optimum.heat_j_m2 / BTU_FT2 <= heat
    assert optimum.peak_load_g == pytest.approx(load_g, rel=1.5e-4)
    assert replay(problem, optimum)[0] == pytest.approx(load_g, rel=5e-4)


def test_heat_rate_limit(nominal):
    problem = capsule(heat_rate_w_m2=5e6)
    optimum = solve_direct(problem)
    assert optimum.heat_j_m2 > nominal.heat_j_m2
    assert replay(problem, optimum)[1] == pytest.approx(5e6, rel=2e-4)


@pytest.mark.parametrize(
    ("objective", "index", "limit"), [("peak-load", 0, "load_g"), ("peak-heat-rate", 1, "heat_rate_w_m2")]
)
def test_least_peak_is_the_edge_of_the_feasible_limits(objective, index, limit):
    optimum = solve_direct(capsule(), objective)
    peak = getattr(optimum, f"peak_{limit}")
    assert replay(capsule(), optimum)[index] == pytest.approx(peak, rel=2e-3)
    with pytest.raises(ComputationError, match="unreachable from this entry within the limits"):
        solve_direct(capsule(**{limit: 0.99 * peak}))


def test_tabulated_atmosphere():
    """A table with a ripple changes the heat; without one it gives the exponential's."""
    altitude_m = np.linspace(0, 130e3, 66)
    density = capsule().atmosphere.density_kg_m3(altitude_m)
    plain, rippled = (
        solve_direct(replace(capsule(), atmosphere=Atmosphere.from_table(altitude_m, density * factor)))
        for factor in (1, 1 + 0.2 * np.sin(altitude_m / 8e3))
    )
    assert plain.heat_j_m2 / BTU_FT2 == pytest.approx(CORRIDOR[0][3], abs=0.1)
    assert abs(rippled.heat_j_m2 / plain.heat_j_m2 - 1) > 1e-3
    assert rippled.hamiltonian_error < 1e-3


def heavier(problem):
    vehicle = problem.vehicle
    return replace(
        problem,
        vehicle=vehicle._replace(mass_kg=1.3 * vehicle.mass_kg, lift_amplitude=0.8 * vehicle.lift_amplitude),
    )


@pytest.mark.parametrize(
    "problem",
    [
        capsule(miles=979),
        capsule(miles=2020),
        heavier(capsule(miles=1200)),
        capsule((7600 / foot, -2, 400000)),
    ],
)
def test_first_guess_obeys_the_minimum_principle(problem):
    """The control follows from the costates by (2.19)."""
    guess, vehicle = first_guess(problem), problem.vehicle
    implied = np.arctan2(
        -vehicle.lift_amplitude * guess["costate_angle"],
        vehicle.drag_amplitude * guess["costate_speed"] * guess["speed_m_s"],
    )
    assert np.unwrap(implied) == pytest.approx(guess["control_rad"], abs=0.02)
    assert guess["control_rad"][-1] == pytest.approx(-math.pi, abs=0.01)


@pytest.mark.parametrize("miles", [100, 20000])
def test_unreachable_target(miles):
    with pytest.raises(ComputationError, match="unreachable"):
        first_guess(capsule(miles=miles))


def test_a_control_inside_the_circle_is_refused(monkeypatch):
    statement = direct.least_heat_problem(capsule())
    inside = replace(
        statement, path_constraints=lambda s: {"control": s.cos_control**2 + s.sin_control**2 <= 0.9}
    )
    monkeypatch.setattr(direct, "least_heat_problem", lambda problem: inside)
    with pytest.raises(ComputationError, match="chatters"):
        solve_direct(capsule())


def test_unknown_objective():
    with pytest.raises(InputError, match="unknown objective 'time'"):
        solve_direct(capsule(), "time")
