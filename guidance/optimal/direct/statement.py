"""How an optimal control problem is stated."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from guidance.arrays import Real
from guidance.runtime.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Variable:
    """A state, a control, a constant parameter or a free duration. Whatever is left out is free."""

    initial: float | None = None
    """A fixed value at the start."""
    final: float | None = None
    """A fixed value at the end."""
    lower: float = -math.inf
    """A bound along the whole path."""
    upper: float = math.inf
    """A bound along the whole path."""
    guess: ArrayLike | None = None
    """One value, or several evenly spaced in time. By default a line from `initial` to `final`, else the
    middle of the bounds, else 0."""
    scale: float | None = None
    """The size of a typical change. By default taken from the guess, and then from each solution."""


@dataclass(frozen=True, kw_only=True)
class ControlProblem:
    """Minimise `final_cost` plus the integral of `running_cost` from time 0 to `duration`.

    Each function takes one argument, which has every state, control and parameter, and `time`, as an
    attribute. These are CasADi symbols: use arithmetic and the functions of `casadi`, not `math` or `if`.
    `rates` returns each state's derivative by name. The constraint functions return named comparisons,
    such as `{"load": s.drag <= 4}`, made with `<=`, `>=` or `==`.

    `states`, `controls` and `parameters` are `Variable`s by name. A parameter is a constant that the solver
    chooses. `duration` is a number, or a `Variable` with a guess if it is free. Give either cost, or both.
    """

    states: Mapping[str, Variable]
    controls: Mapping[str, Variable]
    rates: Callable[[Any], Mapping[str, Real]]
    duration: float | Variable
    running_cost: Callable[[Any], Real] | None = None
    final_cost: Callable[[Any], Real] | None = None
    path_constraints: Callable[[Any], Mapping[str, Real]] | None = None
    final_constraints: Callable[[Any], Mapping[str, Real]] | None = None
    parameters: Mapping[str, Variable] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.states:
            raise InputError("the problem has no states; give at least one")
        if self.running_cost is None and self.final_cost is None:
            raise InputError("the problem has no cost; give running_cost, final_cost or both")
        names = [*self.states, *self.controls, *self.parameters, "time"]
        for name, variable in {**self.states, **self.controls, **self.parameters}.items():
            if names.count(name) > 1 or not str(name).isidentifier():
                raise InputError(
                    f"cannot name a variable {name!r}; use a unique identifier other than 'time'"
                )
            _check(name, variable)
        for name, variable in self.parameters.items():
            _check_constant(name, variable)
        if isinstance(self.duration, Variable):
            _check("duration", self.duration)
            _check_constant("duration", self.duration)
            if self.duration.guess is None or np.min(self.duration.guess) <= 0:
                raise InputError("a free duration needs a positive guess, such as Variable(guess=100)")
        elif not 0 < self.duration < math.inf:
            raise InputError(f"the duration is {self.duration!r}; give a positive number or a Variable")


def _check(name: str, variable: Variable) -> None:
    if not isinstance(variable, Variable):
        raise InputError(f"{name} is {variable!r}; describe it with Variable(...)")
    bounds = f"{variable.lower:g} to {variable.upper:g}"
    if not variable.lower <= variable.upper:
        raise InputError(f"the bounds of {name} are {bounds}; lower must not exceed upper")
    for end, value in (("initial", variable.initial), ("final", variable.final)):
        if value is not None and not (math.isfinite(value) and variable.lower <= value <= variable.upper):
            raise InputError(f"the {end} value of {name} is {value:g}; it must lie within {bounds}")
    if variable.guess is not None:
        guess = np.asarray(variable.guess, dtype=float)
        if guess.ndim > 1 or guess.size == 0 or not np.isfinite(guess).all():
            raise InputError(f"the guess of {name} must be a finite number or a flat list of them")
    if variable.scale is not None and not 0 < variable.scale < math.inf:
        raise InputError(f"the scale of {name} is {variable.scale!r}; give a positive number")


def _check_constant(name: str, variable: Variable) -> None:
    if variable.initial is not None or variable.final is not None:
        raise InputError(f"{name} is constant, so it has no initial or final value; use lower and upper")
