"""The weights that give the state one interval ahead from the last four rates (Scharmack and Ward 4.3).

The report calls this the Adams-Moulton predictor and Skipline keeps the name. The formula is the
four-step Adams-Bashforth one.
"""

from guidance.arrays import Real
from guidance.compiled.jit import formula


@formula
def _weight(interval: Real, age: Real, a: Real, b: Real, c: Real) -> Real:
    """Integral over the next interval of the cubic that is 1 at `age` and 0 at the ages a, b and c."""
    integral = a * b * c + interval * (
        0.5 * (a * b + c * (a + b)) + interval * ((a + b + c) * (1.0 / 3.0) + 0.25 * interval)
    )
    return interval * integral / ((a - age) * (b - age) * (c - age))


@formula
def even_weights(interval: Real) -> tuple[Real, Real, Real, Real]:
    return interval * (55 / 24), interval * (-59 / 24), interval * (37 / 24), interval * (-9 / 24)


@formula
def adams_weights(interval: Real, ages: tuple[Real, Real, Real]) -> tuple[Real, Real, Real, Real]:
    """Weights of the present rate and of three older ones of these ages, unevenly spaced."""
    a, b, c = ages
    return (
        _weight(interval, 0.0, a, b, c),
        _weight(interval, a, 0.0, b, c),
        _weight(interval, b, 0.0, a, c),
        _weight(interval, c, 0.0, a, b),
    )
