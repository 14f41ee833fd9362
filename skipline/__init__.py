"""Skipline: minimum-heat entry guidance.

Names are imported on first use, so that `import skipline` and `skipline --help` answer at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# A public name goes in three places: here for type checkers, in _MODULES and in __all__.
if TYPE_CHECKING:
    from fits.law import Law
    from guidance.errors import ComputationError, InputError, SkiplineError
    from guidance.optimal.direct.solution import ControlSolution
    from guidance.optimal.direct.solver import solve_control_problem
    from guidance.optimal.direct.statement import ControlProblem, Variable
    from skipline.atmospheres import load_atmosphere
    from skipline.certificates import Certification, certify
    from skipline.comparisons.launch import Comparison, compare, load_comparison
    from skipline.corridors import Corridor, corridor, load_corridor
    from skipline.designing.rounds import design
    from skipline.exports.run import export
    from skipline.fitting import fit
    from skipline.flights import fly
    from skipline.laws import load_law
    from skipline.optima import OptimalTrajectory, solve
    from skipline.scenario import Scenario
    from skipline.scenario.problems.base import load_scenario
    from skipline.studies.launch import montecarlo
    from skipline.studies.results import Study, load_study, replay, report
    from skipline.sweeps.result import Sweep
    from skipline.sweeps.run import sweep
    from skipline.trajectory import Trajectory
    from skipline.verification.run import Verification, verify

__version__ = "0.1.0"

_MODULES = {
    "Certification": "skipline.certificates",
    "Comparison": "skipline.comparisons.launch",
    "ComputationError": "guidance.errors",
    "ControlProblem": "guidance.optimal.direct.statement",
    "ControlSolution": "guidance.optimal.direct.solution",
    "Corridor": "skipline.corridors",
    "InputError": "guidance.errors",
    "Law": "fits.law",
    "OptimalTrajectory": "skipline.optima",
    "Scenario": "skipline.scenario",
    "SkiplineError": "guidance.errors",
    "Study": "skipline.studies.results",
    "Sweep": "skipline.sweeps.result",
    "Trajectory": "skipline.trajectory",
    "Variable": "guidance.optimal.direct.statement",
    "Verification": "skipline.verification.run",
    "certify": "skipline.certificates",
    "compare": "skipline.comparisons.launch",
    "corridor": "skipline.corridors",
    "design": "skipline.designing.rounds",
    "export": "skipline.exports.run",
    "fit": "skipline.fitting",
    "fly": "skipline.flights",
    "load_atmosphere": "skipline.atmospheres",
    "load_comparison": "skipline.comparisons.launch",
    "load_corridor": "skipline.corridors",
    "load_law": "skipline.laws",
    "load_scenario": "skipline.scenario.problems.base",
    "load_study": "skipline.studies.results",
    "montecarlo": "skipline.studies.launch",
    "replay": "skipline.studies.results",
    "report": "skipline.studies.results",
    "solve": "skipline.optima",
    "solve_control_problem": "guidance.optimal.direct.solver",
    "sweep": "skipline.sweeps.run",
    "verify": "skipline.verification.run",
}

__all__ = [
    "Certification",
    "Comparison",
    "ComputationError",
    "ControlProblem",
    "ControlSolution",
    "Corridor",
    "InputError",
    "Law",
    "OptimalTrajectory",
    "Scenario",
    "SkiplineError",
    "Study",
    "Sweep",
    "Trajectory",
    "Variable",
    "Verification",
    "certify",
    "compare",
    "corridor",
    "design",
    "export",
    "fit",
    "fly",
    "load_atmosphere",
    "load_comparison",
    "load_corridor",
    "load_law",
    "load_scenario",
    "load_study",
    "montecarlo",
    "replay",
    "report",
    "solve",
    "solve_control_problem",
    "sweep",
    "verify",
]


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
