"""Two integrating accelerometers, along lift and drag, with their errors."""

import math
from typing import NamedTuple

import numpy as np

from guidance.arrays import Real
from guidance.compiled.elementary import log, sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import reinterpret, sqrt
from guidance.model.state import Forces

# SplitMix64 (Steele, Lea and Flood 2014): draw n of a stream depends on its seed and n alone.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX = (np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB))
_ONE_BITS = np.float64(1.0).view(np.uint64)


class Accelerometers(NamedTuple):
    bias_m_s2: Forces
    scale: Forces
    sin_misalignment: Real
    cos_misalignment: Real
    noise_m_s2: Real  # standard deviation of a 1 s sample
    seed: Real


@formula
def normal_pair(seed: Real, draw: int) -> tuple[Real, Real]:
    """Two independent standard normals, by Box and Muller from the halves of one 64-bit draw."""
    bits = seed + np.uint64(draw + 1) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX[1]
    bits = bits ^ (bits >> np.uint64(31))
    high = reinterpret((bits >> np.uint64(12)) | _ONE_BITS)  # in [1, 2), like the next
    low = reinterpret(((bits << np.uint64(40)) >> np.uint64(12)) | _ONE_BITS)
    radius = sqrt(-2.0 * log(2.0 - high))
    sine, cosine = sincos(2.0 * math.pi * low)
    return radius * cosine, radius * sine


@formula
def sample_noise(sensors: Accelerometers, cycle: int, interval_s: Real) -> Forces:
    """White noise averages down over a longer sample."""
    lift, drag = normal_pair(sensors.seed, cycle)
    sigma = sensors.noise_m_s2 / sqrt(interval_s)
    return Forces(sigma * lift, sigma * drag)


@formula
def sense(sensors: Accelerometers, true: Forces, noise: Forces) -> Forces:
    lift = sensors.cos_misalignment * true.lift + sensors.sin_misalignment * true.drag
    drag = sensors.cos_misalignment * true.drag - sensors.sin_misalignment * true.lift
    return Forces(
        sensors.scale.lift * lift + sensors.bias_m_s2.lift + noise.lift,
        sensors.scale.drag * drag + sensors.bias_m_s2.drag + noise.drag,
    )
