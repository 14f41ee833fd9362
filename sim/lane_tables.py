"""Tables with a row for each quantity and a column for each case, as flight loops read and write them."""

from typing import Any, NamedTuple

import numpy as np

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import first_lane, load, store, where, zeros_of_width
from guidance.model.vectors import Vec

LANES = 16  # two AVX-512 registers: one fills the waits of the other
zero_lanes = zeros_of_width(LANES)


def row_numbers(kind: Any) -> Any:
    """The named tuple with each field's own row in it. Compiled code reads such a global as constants."""
    return kind(*range(len(kind._fields)))


def in_whole_vectors(order: np.ndarray) -> np.ndarray:
    """The last case is repeated to fill its vector."""
    return np.pad(order, (0, -len(order) % LANES), mode="edge")


@formula
def read_row(like: Real, table: Floats, row: int, first: int) -> Real:
    return load(like, table, row * table.shape[1] + first)


@formula
def write_rows(table: Floats, first: int, mask: Real, values: Any) -> None:
    """A row for each of `values`, in the lanes of `mask`, from case `first` on."""
    for row in range(len(values)):
        at = row * table.shape[1] + first
        store(table, at, where(mask, values[row], load(values[row], table, at)))


@formula
def log_first_lane(log: Floats, step: int, values: Any) -> None:
    for column in range(len(values)):
        log[step, column] = first_lane(values[column])


class Drawn(NamedTuple):
    """The inputs of the cases that the lanes hold."""

    like: Real
    table: Floats
    first: int


@formula
def drawn_value(drawn: Drawn, row: int) -> Real:
    return read_row(drawn.like, drawn.table, row, drawn.first)


@formula
def drawn_vector(drawn: Drawn, x_row: int) -> Vec:
    return Vec(drawn_value(drawn, x_row), drawn_value(drawn, x_row + 1), drawn_value(drawn, x_row + 2))
