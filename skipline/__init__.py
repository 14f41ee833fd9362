"""Skipline: minimum-heat entry guidance.

Names are imported on first use, so that `import skipline` and `skipline --help` answer at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from skipline.version import __version__ as __version__

# A public name goes in three places: here for type checkers, in _MODULES and in __all__.
if TYPE_CHECKING:
    from fits.law import Law
    from guidance.optimal.direct.solution import ControlSolution
    from guidance.optimal.direct.solver import solve_control_problem
    from guidance.optimal.direct.statement import ControlProblem, Variable
    from guidance.runtime.errors import ComputationError, InputError, SkiplineError
    from skipline.commands.atmosphere import load_atmosphere
    from skipline.commands.certify import Certification, certify
    from skipline.commands.compare.launch import Comparison, compare, load_comparison
    from skipline.commands.corridor import Corridor, corridor, load_corridor
    from skipline.commands.design.run import design
    from skipline.commands.envelope import Envelope, envelope
    from skipline.commands.export.run import export
    from skipline.commands.fit import fit
    from skipline.commands.fly import fly
    from skipline.commands.footprint import Footprint, footprint
    from skipline.commands.montecarlo.launch import montecarlo
    from skipline.commands.montecarlo.results import Study, load_study, replay, report
    from skipline.commands.solve import OptimalTrajectory, solve
    from skipline.commands.sweep.result import Sweep
    from skipline.commands.sweep.run import sweep
    from skipline.commands.verify.run import Verification, verify
    from skipline.laws import load_law
    from skipline.scenario import BankedScenario, BaseScenario, Scenario, load_scenario
    from skipline.trajectory import Trajectory

_MODULES = {
    "BankedScenario": "skipline.scenario",
    "BaseScenario": "skipline.scenario",
    "Certification": "skipline.commands.certify",
    "Comparison": "skipline.commands.compare.launch",
    "ComputationError": "guidance.runtime.errors",
    "ControlProblem": "guidance.optimal.direct.statement",
    "ControlSolution": "guidance.optimal.direct.solution",
    "Corridor": "skipline.commands.corridor",
    "Envelope": "skipline.commands.envelope",
    "Footprint": "skipline.commands.footprint",
    "InputError": "guidance.runtime.errors",
    "Law": "fits.law",
    "OptimalTrajectory": "skipline.commands.solve",
    "Scenario": "skipline.scenario",
    "SkiplineError": "guidance.runtime.errors",
    "Study": "skipline.commands.montecarlo.results",
    "Sweep": "skipline.commands.sweep.result",
    "Trajectory": "skipline.trajectory",
    "Variable": "guidance.optimal.direct.statement",
    "Verification": "skipline.commands.verify.run",
    "certify": "skipline.commands.certify",
    "compare": "skipline.commands.compare.launch",
    "corridor": "skipline.commands.corridor",
    "design": "skipline.commands.design.run",
    "envelope": "skipline.commands.envelope",
    "export": "skipline.commands.export.run",
    "fit": "skipline.commands.fit",
    "fly": "skipline.commands.fly",
    "footprint": "skipline.commands.footprint",
    "load_atmosphere": "skipline.commands.atmosphere",
    "load_comparison": "skipline.commands.compare.launch",
    "load_corridor": "skipline.commands.corridor",
    "load_law": "skipline.laws",
    "load_scenario": "skipline.scenario",
    "load_study": "skipline.commands.montecarlo.results",
    "montecarlo": "skipline.commands.montecarlo.launch",
    "replay": "skipline.commands.montecarlo.results",
    "report": "skipline.commands.montecarlo.results",
    "solve": "skipline.commands.solve",
    "solve_control_problem": "guidance.optimal.direct.solver",
    "sweep": "skipline.commands.sweep.run",
    "verify": "skipline.commands.verify.run",
}

__all__ = [
    "BankedScenario",
    "BaseScenario",
    "Certification",
    "Comparison",
    "ComputationError",
    "ControlProblem",
    "ControlSolution",
    "Corridor",
    "Envelope",
    "Footprint",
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
    "envelope",
    "export",
    "fit",
    "fly",
    "footprint",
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
