"""Two integrating accelerometers, along lift and drag, with their errors."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import sqrt
from guidance.model.forces import Forces
from sim.noise import normal_pair


class Accelerometers(NamedTuple):
    bias_m_s2: Forces
    scale: Forces
    sin_misalignment: Real
    cos_misalignment: Real
    noise_m_s2: Real  # standard deviation of a 1 s sample
    seed: Real


@formula
def sample_noise(sensors: Accelerometers, cycle: int, interval_s: Real) -> Forces:
    """White noise averages down over a longer sample."""
    lift, drag = normal_pair(sensors.seed, cycle)
    sigma = sensors.noise_m_s2 / sqrt(interval_s)
    return Forces(sigma * lift, sigma * drag)


@formula
def sense(sensors: Accelerometers, true: Forces, noise: Forces) -> Forces:
    sine, cosine, scale = sensors.sin_misalignment, sensors.cos_misalignment, sensors.scale
    return Forces(
        sensors.bias_m_s2.lift + noise.lift + scale.lift * cosine * true.lift + scale.lift * sine * true.drag,
        sensors.bias_m_s2.drag + noise.drag + scale.drag * cosine * true.drag - scale.drag * sine * true.lift,
    )
