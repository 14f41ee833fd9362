"""Sensor noise in compiled code: a draw depends on its stream's seed and its number alone."""

import math

import numpy as np

from guidance.arrays import Real
from guidance.compiled.elementary import log, sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import reinterpret, sqrt
from guidance.compiled.precision import single
from sim.uniforms import GOLDEN_STEP, mixed

_ONE_BITS = np.float64(1.0).view(np.uint64)


@formula
def normal_pair(seed: Real, draw: int) -> tuple[Real, Real]:
    """Two independent standard normals, by Box and Muller from the halves of one 64-bit draw."""
    bits = mixed(seed + np.uint64(draw + 1) * GOLDEN_STEP)
    high = reinterpret((bits >> np.uint64(12)) | _ONE_BITS)  # in [1, 2), like the next
    low = reinterpret(((bits << np.uint64(40)) >> np.uint64(12)) | _ONE_BITS)
    radius = sqrt(-2.0 * log(single(2.0 - high)))
    sine, cosine = sincos(2.0 * math.pi * single(low - 1.0))
    return radius * cosine, radius * sine
