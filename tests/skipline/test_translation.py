"""Formulas as C: the two must agree, and what has no C must be refused."""

import ctypes
import math
from typing import NamedTuple

import numpy as np
import pytest

from benchmarks.c_flights import gcc
from guidance.compiled.elementary import sincos
from guidance.compiled.lanes import clamp, where
from skipline.exporter.translate.kinds import REAL, Untranslatable, declaration
from skipline.exporter.translate.program import Program

_GAIN = -0.5


class Pair(NamedTuple):
    low: float
    high: float


def ordered(a: float, b: float):
    pair, gap = Pair(where(a < b, a, b), high=where(a < b, b, a)), a - b
    return pair, gap


def brackets(a: float, b: float):
    return (
        a
        - (b - a) / (a * b + 9.0)
        - -(a + b) * _GAIN
        + 1 / 4
        + (a if (a > b) | (b > 1.0) & (a > 0.0) else -b)
    )


def swaps(a: float, b: float):
    for step in range(3, 0, -1):
        a, b = b, a + step * b
    return a / 2 - b


def scopes(a: float, b: float):
    pair, gap = ordered(a, b)
    if gap > 0.0:
        ordered_sum = pair.low
        b += 1.0
    else:
        ordered_sum = clamp(pair.high, *sincos(math.pi * a))
    parts = a, b, gap
    for index in range(len(parts)):
        ordered_sum *= parts[index] + 1.0
    return ordered_sum


@pytest.mark.parametrize("formula", [brackets, swaps, scopes])
def test_the_c_gives_what_the_python_gives(formula, tmp_path):
    program = Program("double", {})
    program.add(formula, REAL, REAL)
    source = [
        "#include <math.h>\n#include <stdbool.h>\ntypedef double real;",
        *map(declaration, program.structs),
        program.text(),
        f"double entry(double a, double b) {{ return {formula.__name__}(a, b); }}\n",
    ]
    (tmp_path / "formula.c").write_text("\n".join(source))
    gcc(tmp_path, "-shared -fPIC formula.c -lm -o formula.so")
    entry = ctypes.CDLL(str(tmp_path / "formula.so")).entry
    entry.argtypes, entry.restype = [ctypes.c_double] * 2, ctypes.c_double
    for a, b in np.random.default_rng(0).uniform(-2, 2, (50, 2)):
        assert entry(a, b) == pytest.approx(formula(a, b), rel=1e-9, abs=1e-12)


def unbounded(a: float):
    while a > 1.0:
        a *= 0.5
    return a


def remainder(a: float):
    return a % 2.0


def floored(a: float):
    return a // 2.0


@pytest.mark.parametrize("formula", [unbounded, remainder, floored])
def test_what_c_would_do_otherwise_is_refused(formula):
    with pytest.raises(Untranslatable, match=formula.__name__):
        Program("double", {}).add(formula, REAL)
