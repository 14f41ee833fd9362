"""Skipline: minimum-heat entry guidance.

Names are imported on first use, so that `import skipline` and `skipline --help` answer at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# A public name goes in three places: here for type checkers, in _MODULES and in __all__.
if TYPE_CHECKING:
    from guidance.errors import ComputationError, InputError, SkiplineError
    from skipline.atmospheres import load_atmosphere
    from skipline.scenario import Scenario, load_scenario

__version__ = "0.1.0"

_MODULES = {
    "ComputationError": "guidance.errors",
    "InputError": "guidance.errors",
    "Scenario": "skipline.scenario",
    "SkiplineError": "guidance.errors",
    "load_atmosphere": "skipline.atmospheres",
    "load_scenario": "skipline.scenario",
}

__all__ = [
    "ComputationError",
    "InputError",
    "Scenario",
    "SkiplineError",
    "load_atmosphere",
    "load_scenario",
]


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
