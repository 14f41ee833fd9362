"""A goal that the product does not have: to slow at a given altitude, anywhere in the entry's plane."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from uncompiled import Uncompiled

import skipline
from guidance.goals import goal
from guidance.model.banked.bearings import bearings
from guidance.model.banked.track import Glide, airflow, glide_rates, moved
from guidance.model.geodesy import cartesian
from guidance.model.planet import altitude_and_up
from guidance.model.vectors import Vec, cross, dot, turned_about_z, unit
from guidance.onboard.banked import computer
from guidance.optimal.banked.stage import STEPS, Prices, Problem, Shifts, stage
from sim.banked.landing import Landing
from sim.campaign.evaluate import fly_and_judge
from sim.goal import Miss
from skipline.vehicles.kind import vehicle_of

LEVER_M, END_M_S = 100e3, 1000.0
IN_THE_AIR = {"entry.altitude": "30 km", "entry.speed": "3 km/s", "entry.flight_path_angle": "-3 deg"}


class Gate(NamedTuple):
    right: Vec  # the plane's normal
    altitude_m: float
    entry_speed_m_s: float


@goal.bearings_to.register(Gate)
def _bearings(gate, planet, radius_m, position, velocity, time_s):
    turn_rad = planet.spin_rad_s * time_s
    right = turned_about_z(gate.right, math.sin(turn_rad), math.cos(turn_rad))
    aside_m = dot(position, right) + LEVER_M * dot(unit(velocity), right)
    here = bearings(planet, radius_m, unit(position), position, velocity)
    return here._replace(range_to_go_m=0.0, site_to_right_m=-aside_m)


def _span(gate):
    return np.log(gate.entry_speed_m_s / END_M_S)


goal.progress_of.register(
    Gate, lambda gate, _, now: np.log(gate.entry_speed_m_s / now.speed_m_s) / _span(gate)
)
goal.progress_rate.register(Gate, lambda gate, now, rates, _: -rates.speed_m_s / now.speed_m_s / _span(gate))
goal.range_left_m.register(Gate, lambda gate, progress, now: 0.0)
goal.lever_m.register(Gate, lambda gate, track, _: LEVER_M)
goal.end_miss_m.register(Gate, lambda gate, track, end: gate.altitude_m - end.altitude_m)
goal.law_inputs.register(Gate, lambda gate, lift, _, now: (now.altitude_m - gate.altitude_m, now.angle_rad))


@dataclass(frozen=True)
class AtTheGate(Landing):
    gate: Gate = None

    @property
    def results(self):
        misses = Miss("too_high_m", "Altitude", "too_high_m"), Miss("aside_m", "Plane", "aside_m")
        return replace(super().results, misses=misses, errors=("too_high_m", "aside_m"))

    def misses(self, ground, end):
        altitude_m = altitude_and_up(ground.planet, end.position)[0]
        return {
            "too_high_m": altitude_m - self.gate.altitude_m,
            "aside_m": dot(end.position, self.gate.right),
        }


@pytest.fixture(scope="module")
def vehicle():
    return vehicle_of(skipline.load_scenario("msl", IN_THE_AIR | {"target.speed": f"{END_M_S} m/s"}))


@pytest.fixture(scope="module")
def gate(vehicle):
    position, velocity = cartesian(vehicle.planet, vehicle.entry, vehicle.convention)
    return Gate(unit(cross(velocity, position)), 16e3, vehicle.mission().entry.speed_m_s)


def start_of(vehicle):
    return Glide(*vehicle.mission().entry[:3])


@pytest.fixture(scope="module")
def bank_rad(vehicle, gate):
    """The constant bank that reaches the gate, by an integration in time that asks the goal nothing."""
    track = vehicle.mission().track

    def slowed(time_s, state, bank_rad):
        return state[1] - END_M_S

    def rates(time_s, state, bank_rad):
        flow = airflow(track, state[0], state[1], 1.0)
        return glide_rates(track, Glide(*state), flow.drag_m_s2, flow.lift_m_s2 * math.cos(bank_rad))[0]

    def too_high_m(bank_rad):
        path = solve_ivp(rates, (0, 1e3), start_of(vehicle), events=slowed, args=(bank_rad,), rtol=1e-8)
        return path.y[0, -1] - gate.altitude_m

    slowed.terminal = True
    return brentq(too_high_m, 0.1, 2.0, xtol=1e-5)


def test_the_optimiser_steps_by_its_progress_and_pays_its_end_cost(vehicle, gate, bank_rad):
    mission, nodes = vehicle.mission(), np.zeros(STEPS + 1)
    prices = Prices(0.0, 0.0, 0.0, 100.0, math.inf, math.inf, -math.inf, 0.0, 0.02)

    def cost_of(gate):
        problem = Problem(mission.track, mission.heating, gate, prices, Shifts(nodes, nodes, np.zeros(2)))
        state = start_of(vehicle)
        for node in range(STEPS):
            last = stage(problem, node, state, 1.0, math.cos(bank_rad))
            state = moved(state, last.gain, 1.0)
        assert state.speed_m_s == pytest.approx(END_M_S, rel=1e-4)
        return last.cost

    assert cost_of(gate) < 0.01
    assert cost_of(gate._replace(altitude_m=gate.altitude_m + 1e3)) == pytest.approx(50, rel=0.03)


def test_the_computer_steers_by_it_and_the_flight_is_judged_by_it(vehicle, gate, bank_rad, monkeypatch):
    told = []

    def constant_law(surface, progress, inputs, trusted, work):
        told.append(inputs)
        return np.log(np.tan(bank_rad / 2)), 0.0

    monkeypatch.setattr(computer, "surface_control", constant_law)
    loaded = vehicle.loaded_cells(skipline.load_law("msl"))[0]
    loaded = loaded._replace(beliefs=loaded.beliefs._replace(goal=gate), is_limited=False)
    model = vehicle.flying(None)
    tolerance = {"too_high_m": 1500.0, "aside_m": 3000.0}
    model = replace(model, landing=AtTheGate(model.landing.site, gate), tolerance=tolerance)

    def flown(floor_m):
        pilot = loaded._replace(lateral=loaded.lateral._replace(floor_m=floor_m), to_go_m=no_reach)
        return fly_and_judge(replace(model, software=Uncompiled(pilot)), model.inputs.undispersed())

    no_reach = loaded.to_go_m._replace(cells=0 * loaded.to_go_m.cells)
    never_reversed = flown(1e9)
    assert told[0] == pytest.approx((14e3, math.radians(-3)), rel=0.15)
    assert abs(never_reversed["too_high_m"][0]) < 300
    assert abs(never_reversed["aside_m"][0]) > 6e3 and not never_reversed["success"][0]
    held = flown(4e3)
    assert held["reversals"][0] >= 1 and held["success"][0]
