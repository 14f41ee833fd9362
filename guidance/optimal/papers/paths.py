"""Flying a given control, aiming it, and reading figures off a path."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import approx_fprime, least_squares

from guidance.arrays import Floats
from guidance.optimal.direct.solution import ControlSolution

_ROWS_PER_NODE = 4
_FLOWN_ROWS = 801

_MOST_SHOTS = 25


class Flown(NamedTuple):
    time: Floats
    states: Floats
    """One row for each state."""
    has_arrived: bool


def integrate(
    rates: Callable[[float, Floats], Sequence[float]],
    start: Sequence[float],
    longest: float,
    arrival: Callable[[Floats], float] | None = None,
    failure: Callable[[Floats], float] | None = None,
    tolerance: float = 1e-10,
) -> Flown:
    """From time 0 until `arrival` or `failure` rises through zero, or else until `longest`."""

    def event(function: Callable[[Floats], float] | None) -> Any:
        def crossing(_: float, state: Floats) -> float:
            return function(state) if function else -1.0

        vars(crossing).update(terminal=True, direction=1)
        return crossing

    path = solve_ivp(
        rates,
        (0.0, longest),
        start,
        "DOP853",
        events=[event(arrival), event(failure)],
        dense_output=True,
        rtol=tolerance,
        atol=tolerance,
        max_step=longest / 100,
    )
    time = np.linspace(0, path.t[-1], _FLOWN_ROWS)
    return Flown(time, path.sol(time), bool(path.t_events[0].size if arrival else path.status == 0))


def sampled(solution: ControlSolution) -> tuple[Floats, dict[str, Floats]]:
    """Times at and between the nodes, and the states and controls there."""
    nodes = np.arange(len(solution.time))
    time = np.interp(np.linspace(0, nodes[-1], _ROWS_PER_NODE * nodes[-1] + 1), nodes, solution.time)
    return time, solution.at(time)


def peak(time: Floats, values: Floats) -> tuple[float, float]:
    """When a smooth quantity is largest, and its size then, from the parabola through the top three rows."""
    top = int(values.argmax())
    if top in (0, len(values) - 1):
        return float(time[top]), float(values[top])
    near = slice(top - 1, top + 2)
    curvature, slope, _ = np.polyfit(time[near] - time[top], values[near] - values[top], 2)
    shift = -slope / (2 * curvature)
    return float(time[top] + shift), float(values[top] + slope * shift / 2)


def aim(miss: Callable[[Floats], Floats], first: Floats, tolerance: float, probe: float) -> Floats | None:
    """Constants that bring every miss within the tolerance, or None if none are found.

    probe: the step for slopes, relative to a constant above 1. It must lift the weakest slope clear of the
        integrator's noise, so it does not shrink with a constant near zero, as SciPy's own would.
    """
    # SciPy's first step is no longer than its start, so a start of 1e-9 would crawl. It starts from ones.
    origin = np.asarray(first) - 1.0

    def slopes(shifted: Floats) -> Floats:
        steps = probe * np.maximum(1.0, np.abs(origin + shifted))
        return np.atleast_2d(approx_fprime(origin + shifted, miss, steps))

    shot = least_squares(
        lambda shifted: miss(origin + shifted),
        np.ones(len(origin)),
        slopes,
        x_scale="jac",
        max_nfev=_MOST_SHOTS,
        xtol=probe / 100,
        gtol=None,
    )
    return origin + shot.x if np.abs(shot.fun).max() < tolerance else None
