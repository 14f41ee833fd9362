"""Two scalar Kalman filters that compare the accelerometers with the design model.

The drag scale lumps together density, mass and drag coefficient, which the accelerometers cannot tell
apart. The lift-to-drag scale is what remains in the lift. On lanes they work in single precision.
"""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import clamp, fill, larger
from guidance.compiled.precision import single
from guidance.model.forces import Forces

_LOWEST_SCALE, _HIGHEST_SCALE = 0.25, 4.0  # they keep the logarithm finite whatever the sensors say
VACUUM_M_S2 = 1e-30  # with less drag than this in the model, a ratio would overflow in single precision


class FilterTuning(NamedTuple):
    prior: float  # standard deviation of the scale at entry
    drift_per_root_s: float
    noise_m_s2: float  # of a 1 s reading; forces well below it teach the filter nothing
    relative_noise: float  # likewise, as a share of the drag


FROZEN = FilterTuning(0.0, 0.0, 1.0, 0.0)  # holds a scale at 1


class Estimate(NamedTuple):
    scale: Real
    variance: Real


@formula
def first_estimate(like: Real, tuning: FilterTuning) -> Estimate:
    return Estimate(fill(single(like), 1.0), fill(single(like), tuning.prior * tuning.prior))


@formula
def _updated(
    tuning: FilterTuning,
    estimate: Estimate,
    expected: Real,
    measured: Real,
    drag_m_s2: Real,
    interval_s: Real,
) -> Estimate:
    variance = estimate.variance + tuning.drift_per_root_s * tuning.drift_per_root_s * interval_s
    relative = tuning.relative_noise * drag_m_s2
    noise = tuning.noise_m_s2 * tuning.noise_m_s2 + relative * relative
    gain = variance * expected * interval_s / (variance * expected * expected * interval_s + noise)
    scale = estimate.scale + gain * (measured - estimate.scale * expected)
    return Estimate(clamp(scale, _LOWEST_SCALE, _HIGHEST_SCALE), variance * (1.0 - gain * expected))


@formula
def update_drag(
    tuning: FilterTuning, estimate: Estimate, model: Forces, sensed: Forces, interval_s: Real
) -> Estimate:
    return _updated(tuning, estimate, model.drag, sensed.drag, model.drag, interval_s)


@formula
def update_lift_to_drag(
    tuning: FilterTuning, estimate: Estimate, model: Forces, sensed: Forces, interval_s: Real
) -> Estimate:
    """The lift is expected from the sensed drag, so density errors cancel."""
    expected = sensed.drag * model.lift / larger(model.drag, VACUUM_M_S2)
    return _updated(tuning, estimate, expected, sensed.lift, sensed.drag, interval_s)
