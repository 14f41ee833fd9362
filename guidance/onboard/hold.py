"""The cubic in time through the next control and the last three (Scharmack and Ward 4.5, 4.6), in Newton's
form."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import by_kind, formula
from guidance.compiled.lanes import fill
from guidance.compiled.precision import single


class Hold(NamedTuple):
    control_rad: Real  # at the end of the interval
    first: Real  # divided differences, back from there
    second: Real
    third: Real
    interval_s: Real
    previous_interval_s: Real


@formula
def steady_hold(control_rad: Real, interval_s: Real) -> Hold:
    zero = fill(control_rad, 0.0)
    return Hold(control_rad, zero, zero, zero, interval_s, single(interval_s))


@formula
def extended(hold: Hold, control_rad: Real, interval_s: Real) -> Hold:
    """The hold for the next interval, which is to end at `control_rad`."""
    last_s, next_s = single(hold.interval_s), single(interval_s)
    # The divisions do not wait for the control.
    first = (control_rad - hold.control_rad) * (1.0 / next_s)
    second = (first - hold.first) * (1.0 / (next_s + last_s))
    third = (second - hold.second) * (1.0 / (next_s + last_s + hold.previous_interval_s))
    return Hold(control_rad, first, second, third, interval_s, last_s)


@by_kind
def held_control(hold: Hold, elapsed_s: Real) -> Real:
    """The command at a time since the interval began."""
    since_s = single(elapsed_s)
    curve = hold.first + since_s * (hold.second + (since_s + hold.previous_interval_s) * hold.third)
    return hold.control_rad + (since_s - single(hold.interval_s)) * curve
