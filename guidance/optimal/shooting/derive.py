"""Derives the costate equations and their Jacobian with SymPy, and prints `canonical.py`.

After a change to the model, run
`python -m guidance.optimal.shooting.derive > guidance/optimal/shooting/canonical.py`.
"""

from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from guidance.model.planar.equations import (
    Aerodynamics,
    HeatModel,
    heat_rate,
    lift_and_drag,
    radiative_exponent,
    state_rates,
)
from guidance.model.planar.problem import Planet
from guidance.optimal.shooting.constants import AERODYNAMICS, HEAT, LOAD_PENALTY, MARGIN, PLANET

_HEADER = '''"""The canonical equations in range, at the best control. Printed by derive.py: do not edit."""

from guidance.arrays import Floats, Real
from guidance.compiled.elementary import exp, log, sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import fill, put, sqrt

{rows}


@formula
def canonical_terms(constants: Floats, air: tuple[Real, ...], point: tuple[Real, ...], out: Floats) -> None:
    """`air` is ln(density) with two slopes; `point` is three states, then their costates."""
    log_density, density_slope, density_curvature = air
    speed, angle, altitude, p_speed, p_angle, p_altitude = point
    sin_angle, cos_angle = sincos(angle)
'''

_CONSTANTS = {
    PLANET: sp.symbols("radius gravity"),
    AERODYNAMICS: sp.symbols("drag_mean drag_amplitude lift_amplitude"),
    HEAT: sp.symbols("convective radiative density_exponent speed_exponent"),
    LOAD_PENALTY: sp.symbols("load_weight load_exponent log_load_factor"),
    MARGIN: sp.symbols("margin_weight early_margin_weight"),
}
_speed, _angle, _rise, _control, _log_drag, _log_lift = sp.symbols("speed angle rise u log_drag log_lift")
_COSTATES = sp.symbols("p_speed p_angle p_altitude")
_VARIABLES = (_speed, _angle, _rise, *_COSTATES, _log_drag, _log_lift)
_AT_THE_POINT = {
    sp.sin(_angle): sp.Symbol("sin_angle"),
    sp.cos(_angle): sp.Symbol("cos_angle"),
    sp.sin(_control): sp.Symbol("sin_control"),
    sp.cos(_control): sp.Symbol("cos_control"),
    **dict.fromkeys((_rise, _log_drag, _log_lift), sp.Integer(0)),
}


def _hamiltonian() -> tuple[Any, Any, Any]:
    """The Hamiltonian in range (Scharmack and Ward 2.42), heat per range and time per range.

    Altitude is `altitude + rise` and the aerodynamic scales are logarithms, all three taken at zero.
    """
    altitude, level, slope, curvature = sp.symbols("altitude log_density density_slope density_curvature")
    log_density = level + slope * _rise + curvature * _rise**2 / 2
    root_density = sp.exp(log_density / 2)
    aero, heat = Aerodynamics(*_CONSTANTS[AERODYNAMICS]), HeatModel(*_CONSTANTS[HEAT])
    lift, drag = lift_and_drag(aero, root_density**2, _speed, sp.sin(_control), sp.cos(_control))
    lift, drag = lift * sp.exp(_log_drag + _log_lift), drag * sp.exp(_log_drag)
    *rates, range_rate = state_rates(
        Planet(*_CONSTANTS[PLANET]), _speed, sp.sin(_angle), sp.cos(_angle), altitude + _rise, lift, drag
    )
    heating = heat_rate(
        heat, _speed, root_density, sp.exp(radiative_exponent(heat, log_density, sp.log(_speed)))
    )
    weight, exponent, log_factor = _CONSTANTS[LOAD_PENALTY]
    penalty = weight * sp.exp(exponent * (log_factor + _log_drag + log_density + 2 * sp.log(_speed)))
    margin_weight, early_weight = _CONSTANTS[MARGIN]
    margin_weight += early_weight * _speed**4
    penalty += margin_weight * root_density**2 * sp.exp(_log_drag) * _speed * (1 - sp.cos(_control))
    in_time = heating + penalty + sum(p * rate for p, rate in zip(_COSTATES, rates, strict=True))
    return tuple(sp.nsimplify(term / range_rate, rational=True) for term in (in_time, heating, sp.Integer(1)))


def _outputs(hamiltonian: Any, heat_per_range: Any, time_per_range: Any) -> dict[str, list[Any]]:
    gradient = [hamiltonian.diff(variable) for variable in _VARIABLES[:6]]
    rates = [*gradient[3:], *(-term for term in gradient[:3])]
    # The control follows the other variables so that dH/du stays zero; d2H/du2 is `sharpness`.
    control_gradient = [
        -hamiltonian.diff(_control, variable) / sp.Symbol("sharpness") for variable in _VARIABLES
    ]
    jacobian = [
        rate.diff(variable) + rate.diff(_control) * follows
        for rate in rates
        for variable, follows in zip(_VARIABLES, control_gradient, strict=True)
    ]
    return {
        "RATES": rates,
        "HEAT_PER_RANGE": [heat_per_range],
        "TIME_PER_RANGE": [time_per_range],
        "SIN_CONTROL": [sp.sin(_control)],
        "COS_CONTROL": [sp.cos(_control)],
        "SHARPNESS": [sp.Symbol("sharpness")],
        "CONTROL_GRADIENT": control_gradient,
        "JACOBIAN": jacobian,
    }


class _Printer(StrPrinter):
    """Floats for numbers and products for powers, which is what lanes support."""

    def _print_Pow(self, power: Any, rational: bool = False) -> str:
        product = "*".join([self.parenthesize(power.base, 100)] * abs(int(power.exp)))
        return f"({product})" if power.exp > 0 else f"(1.0/({product}))"

    def _print_Rational(self, number: Any) -> str:
        return repr(float(number))

    _print_Integer = _print_Rational


def _statements(targets: list[str], expressions: list[Any], prefix: str) -> list[str]:
    at_point = [expression.xreplace(_AT_THE_POINT) for expression in expressions]
    shared, reduced = sp.cse(at_point, symbols=sp.numbered_symbols(prefix))
    show = _Printer().doprint
    return [
        *(f"{name} = {show(value)}" for name, value in shared),
        *(target.format(show(value)) for target, value in zip(targets, reduced, strict=True)),
    ]


def canonical_source() -> str:
    hamiltonian, *integrands = _hamiltonian()
    outputs = _outputs(hamiltonian, *integrands)
    rows, expressions = [], list[Any]()
    for name, group in outputs.items():
        rows.append(f"{name} = {len(expressions)}")
        expressions += group
    rows.append(f"TERMS = {len(expressions)}")
    # H = H0 + along_cos cos u + along_sin sin u is least where (cos u, sin u) opposes that vector (2.19).
    along = [hamiltonian.xreplace(_AT_THE_POINT).diff(part) for part in sp.symbols("cos_control sin_control")]
    body = [
        *(
            f"{name} = constants[{start + i}]"
            for start, names in _CONSTANTS.items()
            for i, name in enumerate(names)
        ),
        *_statements(["along_cos = {}", "along_sin = {}"], along, "a"),
        "sharpness = sqrt(along_cos*along_cos + along_sin*along_sin)",
        "sin_control, cos_control = -along_sin/sharpness, -along_cos/sharpness",
        *_statements(
            [f"put(out, {row}, fill(speed, {{}}))" for row in range(len(expressions))], expressions, "x"
        ),
    ]
    header = _HEADER.format(rows="\n".join(["# Rows of `out`. The Jacobian is 6 x 8, row by row.", *rows]))
    return "# ruff: noqa: E501\n# fmt: off\n" + header + "".join(f"    {line}\n" for line in body)


if __name__ == "__main__":
    print(canonical_source(), end="")
