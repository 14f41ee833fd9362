"""The same closed loop in Python: SciPy integrates the truth, NumPy evaluates the law."""

import math

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.integrate import solve_ivp

from fits.chebyshev import framed
from fits.feedback import Feedback
from guidance.arrays import Floats
from guidance.model.forces import Forces
from guidance.model.planar.equations import (
    Aerodynamics,
    heat_rate,
    lift_and_drag,
    radiative_exponent,
    state_rates,
)
from guidance.model.planar.state import State
from guidance.onboard.hold import Hold, extended, held_control, steady_hold
from guidance.onboard.planar.computer import Navigation, observe, start_navigation
from guidance.onboard.planar.navigator import Reading, predict
from guidance.onboard.predictor import even_weights
from guidance.onboard.surface import progress_at
from sim.planar.flight import FlightSetup


def _control_rad(feedback: Feedback, navigation: Navigation, ahead: State) -> float:
    along = max(progress_at(feedback.progress, ahead.range, ahead.speed), 0.0)
    if along >= feedback.breaks[-1] or ahead.range >= feedback.control_range.ramp_start_m:
        return feedback.control_range.final_rad
    segment = np.searchsorted(feedback.breaks, along, side="right") - 1
    start, end = feedback.breaks[segment : segment + 2]
    columns = ((2 * along - start - end) / (end - start)) ** np.arange(4) @ feedback.cubics[segment]
    inputs = np.array([math.log(navigation.drag.scale), math.log(navigation.lift_to_drag.scale), *ahead[:3]])
    polynomials = chebvander(np.clip(framed(columns, inputs), -1, 1), int(feedback.orders.max()))
    terms = polynomials[np.arange(5), feedback.orders[: len(columns) - feedback.frame_values]].prod(axis=1)
    return float(columns[feedback.frame_values :] @ terms)


def fly_with_scipy(setup: FlightSetup) -> float:
    """The heat of the undispersed flight in exponential air, which spares this loop the table look-ups."""
    problem, world, loaded, interval_s = (
        setup.problem,
        setup.flight.world,
        setup.flight.loaded,
        setup.interval_s,
    )
    aero, (level, slope, _, _) = Aerodynamics.of(problem.vehicle), problem.atmosphere.cells[0].tolist()

    def rates(time_s: float, values: Floats, hold: Hold) -> list[float]:
        """Of the state, the heat, and the two velocities that the accelerometers accumulate."""
        speed, angle, altitude = values[:3].tolist()
        control, log_rho = held_control(hold, time_s), level + slope * altitude * world.air.cells_per_unit
        lift, drag = lift_and_drag(aero, math.exp(log_rho), speed, math.sin(control), math.cos(control))
        radiative = math.exp(radiative_exponent(world.heat, log_rho, math.log(speed)))
        motion = state_rates(world.planet, speed, math.sin(angle), math.cos(angle), altitude, lift, drag)
        return [*motion, heat_rate(world.heat, speed, math.exp(log_rho / 2), radiative), lift, drag]

    def arrival(time_s: float, values: Floats, hold: Hold) -> float:
        return float(values[3] - problem.target.range_m)

    values, hold = np.array([*problem.entry, 0.0, 0.0, 0.0, 0.0]), steady_hold(0.0, interval_s)
    navigation = start_navigation(loaded, State(*problem.entry, 0.0), Forces(*rates(0.0, values, hold)[5:]))
    while True:
        ahead = predict(navigation.state, navigation.rates, even_weights(interval_s))
        control = _control_rad(setup.law.feedback, navigation, ahead)
        hold = extended(hold, control, interval_s) if navigation.time_s else steady_hold(control, interval_s)
        events = arrival if ahead.range > problem.target.range_m - 100 else None
        flown = solve_ivp(rates, (0, interval_s), values, args=(hold,), first_step=interval_s, events=events)
        if events and len(flown.t_events[0]):
            return float(flown.y_events[0][0, 4])
        values = flown.y[:, -1]
        reading = Reading(
            Forces(*(values[5:] / interval_s).tolist()), Forces(*rates(interval_s, values, hold)[5:])
        )
        navigation = observe(loaded, navigation, hold, reading)
        values[5:] = 0.0
