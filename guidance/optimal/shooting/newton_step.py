"""The linear algebra of a multiple-shooting Newton step, in variables scaled to order one.

The three end conditions are carried backward from node to node and made orthonormal as they go, which keeps
the fast-growing modes apart. At every node they then describe the neighbouring optima, C dy = d, and so
give dp/dx (Scharmack and Ward 2.56) with no further work.
"""

import math

from guidance.arrays import Floats
from guidance.compiled.jit import formula
from guidance.optimal.shooting.constants import AIM, COMPLIANCE
from guidance.optimal.shooting.propagate import TRANSITION, Segments, at_node

# A condition is a row of nine: C for the six variables, C for the two aerodynamic scales, and d.
RIGHT_SIDE = 8
CONDITION_SIZE = 9
_STRAIGHTEN_EVERY = 4  # nodes, over which no mode grows much


@formula
def _orthonormalise(rows: Floats) -> None:
    for row in range(3):
        for earlier in range(row):
            overlap = 0.0
            for column in range(6):
                overlap += rows[row, column] * rows[earlier, column]
            for column in range(CONDITION_SIZE):
                rows[row, column] -= overlap * rows[earlier, column]
        square = 0.0
        for column in range(6):
            square += rows[row, column] ** 2
        factor = 1.0 / math.sqrt(square)
        for column in range(CONDITION_SIZE):
            rows[row, column] *= factor


@formula
def _end_conditions(constants: Floats, scales: Floats, end: Floats, rows: Floats) -> None:
    for state in range(3):
        compliance = constants[COMPLIANCE + state]
        on_state, on_costate = (0.0, 1.0) if compliance < 0.0 else (1.0, -compliance)
        for column in range(CONDITION_SIZE):
            rows[state, column] = 0.0
        rows[state, state] = on_state * scales[state]
        rows[state, 3 + state] = on_costate * scales[3 + state]
        rows[state, RIGHT_SIDE] = constants[AIM + state] - on_state * end[state] - on_costate * end[3 + state]
    _orthonormalise(rows)


@formula
def sweep_backward(
    constants: Floats, scales: Floats, path: Floats, segments: Segments, conditions: Floats
) -> None:
    """Fill `conditions`, three rows for each node."""
    last = len(path) - 1
    _end_conditions(constants, scales, path[last], conditions[last])
    inverse_scales = 1 / scales[0], 1 / scales[1], 1 / scales[2], 1 / scales[3], 1 / scales[4], 1 / scales[5]
    for node in range(last - 1, -1, -1):
        later, rows = conditions[node + 1], conditions[node]
        for column in range(CONDITION_SIZE):
            first = second = third = 0.0
            for inner in range(6):
                if column == RIGHT_SIDE:
                    entry = path[node + 1, inner] - at_node(segments.ends, node, inner)
                else:
                    entry = at_node(segments.ends, node, TRANSITION + 8 * inner + column)
                entry *= inverse_scales[inner]
                first += later[0, inner] * entry
                second += later[1, inner] * entry
                third += later[2, inner] * entry
            for row, value in enumerate((first, second, third)):
                rows[row, column] = value * scales[column] if column < 6 else value + later[row, column]
        if node % _STRAIGHTEN_EVERY == 0:
            _orthonormalise(rows)


@formula
def solve_costates(rows: Floats, b0: float, b1: float, b2: float) -> tuple[float, float, float]:
    """Solve (costate block of C) dp = b, by Cramer's rule."""
    a, b, c = rows[0, 3], rows[0, 4], rows[0, 5]
    d, e, f = rows[1, 3], rows[1, 4], rows[1, 5]
    g, h, i = rows[2, 3], rows[2, 4], rows[2, 5]
    inverse = 1.0 / (a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g))
    return (
        inverse * (b0 * (e * i - f * h) + b1 * (c * h - b * i) + b2 * (b * f - c * e)),
        inverse * (b0 * (f * g - d * i) + b1 * (a * i - c * g) + b2 * (c * d - a * f)),
        inverse * (b0 * (d * h - e * g) + b1 * (b * g - a * h) + b2 * (a * e - b * d)),
    )


@formula
def _unmet(rows: Floats, row: int, scales: Floats, change: Floats) -> float:
    left = rows[row, RIGHT_SIDE]
    for column in range(6):
        left -= rows[row, column] * change[column] / scales[column]
    return left


@formula
def _project(rows: Floats, scales: Floats, change: Floats) -> None:
    """Onto orthonormal conditions, which removes the rounding error that would otherwise grow."""
    unmet = _unmet(rows, 0, scales, change), _unmet(rows, 1, scales, change), _unmet(rows, 2, scales, change)
    for i in range(6):
        change[i] += scales[i] * (rows[0, i] * unmet[0] + rows[1, i] * unmet[1] + rows[2, i] * unmet[2])


@formula
def sweep_forward(
    start: Floats, scales: Floats, path: Floats, segments: Segments, conditions: Floats, change: Floats
) -> float:
    """Fill `change` with the Newton step, in SI, and return its largest scaled entry."""
    for state in range(3):
        change[0, state], change[0, 3 + state] = start[state] - path[0, state], 0.0
    rows = conditions[0]
    costates = solve_costates(
        rows,
        _unmet(rows, 0, scales, change[0]),
        _unmet(rows, 1, scales, change[0]),
        _unmet(rows, 2, scales, change[0]),
    )
    for state in range(3):
        change[0, 3 + state] = costates[state] * scales[3 + state]
    largest = 0.0
    for node in range(1, len(path)):
        rows, here = conditions[node], change[node]
        for row in range(6):
            value = at_node(segments.ends, node - 1, row) - path[node, row]
            for column in range(6):
                value += (
                    at_node(segments.ends, node - 1, TRANSITION + 8 * row + column) * change[node - 1, column]
                )
            here[row] = value
        if node % _STRAIGHTEN_EVERY == 0 or node == len(path) - 1:
            _project(rows, scales, here)
        for row in range(6):
            size = abs(here[row]) / scales[row]
            if not size <= largest:
                largest = size if size < math.inf else math.inf
    return largest
