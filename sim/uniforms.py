"""Numbers in (0, 1) that are a function of a seed, a stream's name and a case number.

Nothing has state, so any case can be drawn alone, in any order, on any machine.
"""

import functools
import hashlib
import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats
from guidance.compiled.jit import formula

Words: TypeAlias = NDArray[np.uint64]

_SOBOL_BITS = 32
_FEISTEL_ROUNDS = 6
GOLDEN_STEP = np.uint64(0x9E3779B97F4A7C15)
_SOBOL_BLOCK = 32  # dimensions whose direction numbers are found together


def stream_keys(seed: int, stream: str) -> Words:
    """The second keeps two streams from being shifts of each other."""
    return np.frombuffer(hashlib.sha256(f"{seed}/{stream}".encode()).digest()[:16], dtype="<u8")


@formula
def keyed_words(counters: Words, first_key: np.uint64, second_key: np.uint64) -> Words:
    return mixed(mixed(counters * GOLDEN_STEP + first_key) ^ second_key)


def random_words(seed: int, stream: str, counters: Words) -> Words:
    """64 random bits for each counter."""
    return keyed_words(counters, *stream_keys(seed, stream))


def random_uniforms(seed: int, stream: str, cases: Words) -> Floats:
    return _open_unit(random_words(seed, stream, cases))


def latin_uniforms(seed: int, stream: str, cases: Words, count: int) -> Floats:
    """Cases 0 to count - 1 fall one in each of `count` equal strata."""
    position = (permute(seed, stream, cases, count) + random_uniforms(seed, stream, cases)) / count
    return np.minimum(position, np.nextafter(1.0, 0.0))


def permute(seed: int, stream: str, cases: Words, count: int) -> Words:
    """A keyed shuffle of range(count): a Feistel network on a square grid, repeated until it lands inside."""
    side = np.uint64(math.isqrt(count - 1) + 1)
    shifts = _round_shifts(seed, stream, int(side))
    shuffled = cases.copy()
    outside = np.arange(len(cases))
    while len(outside):
        left, right = np.divmod(shuffled[outside], side)
        for shift in shifts:
            moved = left + shift[right.astype(np.intp)]
            left, right = right, np.minimum(moved, moved - side)  # modulo, as unsigned numbers wrap
        shuffled[outside] = left * side + right
        outside = outside[shuffled[outside] >= count]
    return shuffled


def sobol_uniforms(seed: int, stream: str, cases: Words, dimension: int) -> Floats:
    """One coordinate of the Sobol sequence with a random linear scramble and a digital shift."""
    bits = int(cases.max(initial=0)).bit_length()
    digits = sobol_digits(_scrambled_directions(seed, stream, dimension, bits), cases)
    shift = random_words(seed, f"{stream}/shift", np.zeros(1, dtype=np.uint64))
    jitter = random_words(seed, stream, cases) >> np.uint64(_SOBOL_BITS)
    return _open_unit(((digits << np.uint64(_SOBOL_BITS)) | jitter) ^ shift)


def sobol_digits(directions: tuple[int, ...], cases: Words) -> Words:
    """The exclusive or of the direction numbers picked by each case's Gray code."""
    gray = cases ^ (cases >> 1)
    digits = np.zeros_like(cases)
    for bit in range(int(gray.max(initial=0)).bit_length()):
        digits ^= ((gray >> bit) & 1) * np.uint64(directions[bit])
    return digits


def sobol_directions(dimension: int, bits: int) -> tuple[int, ...]:
    """The first direction numbers, as 32-bit fractions; dimensions count from 0."""
    dimensions = _SOBOL_BLOCK * (dimension // _SOBOL_BLOCK + 1)
    return tuple(_direction_numbers(dimensions, bit)[dimension] for bit in range(bits))


@functools.cache
def _direction_numbers(dimensions: int, bit: int) -> list[int]:
    """Joe and Kuo's (2008), from SciPy: the point whose Gray code is this one bit is the direction number."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(dimensions, scramble=False)  # with 30 bits, enough for the most cases of a study
    point = sequence.fast_forward(2 ** (bit + 1) - 1).random(1)[0]
    return [int(fraction * 2**_SOBOL_BITS) for fraction in point]


@functools.lru_cache(maxsize=1024)
def _scrambled_directions(seed: int, stream: str, dimension: int, count: int) -> tuple[int, ...]:
    """Each digit also flips a random set of the less significant ones, which keeps the strata."""
    bits = np.arange(_SOBOL_BITS, dtype=np.uint64)
    flips = (1 << bits) | (random_words(seed, f"{stream}/scramble", bits) & ((1 << bits) - 1))
    directions = np.array(sobol_directions(dimension, count), dtype=np.uint64)
    return tuple(np.bitwise_xor.reduce(((directions[:, None] >> bits) & 1) * flips, axis=1).tolist())


@functools.lru_cache(maxsize=32)
def _round_shifts(seed: int, stream: str, side: int) -> Words:
    counters = np.arange(_FEISTEL_ROUNDS * side, dtype=np.uint64)
    return (random_words(seed, f"{stream}/shuffle", counters) % np.uint64(side)).reshape(-1, side)


@formula
def mixed(words: Words) -> Words:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))


def _open_unit(words: Words) -> Floats:
    return ((words >> 12).astype(np.int64) + 0.5) * 2.0**-52
