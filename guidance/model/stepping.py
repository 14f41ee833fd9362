"""The arithmetic that integrators do on one quantity."""

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, on_lanes


@on_lanes(lambda total, lost, change: (total + change, lost))
def summed(total: Real, lost: Real, change: Real) -> tuple[Real, Real]:
    """Kahan's sum: the new total, and what rounding took from it.

    Flight code in single precision needs it, as it holds a position only to half a metre. Lanes are double.
    """
    owed = change + lost
    reached = total + owed
    lost = owed - (reached - total)
    return reached, lost


@formula
def runge_kutta_mean(first: Real, second: Real, third: Real, fourth: Real) -> Real:
    """The classical weighting of four stages."""
    return (first + fourth + 2.0 * (second + third)) * (1.0 / 6.0)


@formula
def midpoint(start: Real, mean: Real, end: Real) -> Real:
    """The middle value of the parabola with these ends and this mean."""
    return 1.5 * mean - 0.25 * (start + end)


@formula
def hermite(
    start: Real, start_rate: Real, end: Real, end_rate: Real, duration_s: Real, fraction: Real
) -> Real:
    """The cubic with these values and rates at its ends, at a fraction of the way."""
    rise, rest = end - start, 1.0 - fraction
    bend = rest * (duration_s * start_rate - rise) - fraction * (duration_s * end_rate - rise)
    return start + fraction * (rise + rest * bend)


@formula
def hermite_midway(start: Real, start_rate: Real, end: Real, end_rate: Real, duration_s: Real) -> Real:
    """`hermite` at half the way."""
    return 0.5 * (start + end) + 0.125 * duration_s * (start_rate - end_rate)


@formula
def crossing(start: Real, start_rate: Real, end: Real, end_rate: Real, duration_s: Real, level: Real) -> Real:
    """The fraction of the way, from 0 to 1, at which `hermite` reaches a level; by Newton's method."""
    fraction = clamp((level - start) / (end - start), 0.0, 1.0)
    for _ in range(3):
        miss = hermite(start, start_rate, end, end_rate, duration_s, fraction) - level
        slope = duration_s * (start_rate + fraction * (end_rate - start_rate))
        fraction = clamp(fraction - miss / slope, 0.0, 1.0)
    return fraction
