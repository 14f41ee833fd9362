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
    from skipline.api.atmosphere import load_atmosphere
    from skipline.api.certify import Certification, certify
    from skipline.api.compare import Comparison, compare, load_comparison
    from skipline.api.corridor import Corridor, corridor, load_corridor
    from skipline.api.design import design
    from skipline.api.envelope import Envelope, envelope
    from skipline.api.export import export
    from skipline.api.fit import fit
    from skipline.api.fly import fly
    from skipline.api.footprint import Footprint, footprint
    from skipline.api.montecarlo import montecarlo
    from skipline.api.solve import OptimalTrajectory, solve
    from skipline.api.study import Study, load_study, replay, report
    from skipline.api.sweep import Sweep, sweep
    from skipline.api.trajectory import Trajectory
    from skipline.scenario import BankedScenario, BaseScenario, Scenario, load_scenario
    from skipline.vehicles.laws import load_law
    from skipline.verification.run import Verification, verify

_MODULES = {
    "BankedScenario": "skipline.scenario",
    "BaseScenario": "skipline.scenario",
    "Certification": "skipline.api.certify",
    "Comparison": "skipline.api.compare",
    "ComputationError": "guidance.runtime.errors",
    "ControlProblem": "guidance.optimal.direct.statement",
    "ControlSolution": "guidance.optimal.direct.solution",
    "Corridor": "skipline.api.corridor",
    "Envelope": "skipline.api.envelope",
    "Footprint": "skipline.api.footprint",
    "InputError": "guidance.runtime.errors",
    "Law": "fits.law",
    "OptimalTrajectory": "skipline.api.solve",
    "Scenario": "skipline.scenario",
    "SkiplineError": "guidance.runtime.errors",
    "Study": "skipline.api.study",
    "Sweep": "skipline.api.sweep",
    "Trajectory": "skipline.api.trajectory",
    "Variable": "guidance.optimal.direct.statement",
    "Verification": "skipline.verification.run",
    "certify": "skipline.api.certify",
    "compare": "skipline.api.compare",
    "corridor": "skipline.api.corridor",
    "design": "skipline.api.design",
    "envelope": "skipline.api.envelope",
    "export": "skipline.api.export",
    "fit": "skipline.api.fit",
    "fly": "skipline.api.fly",
    "footprint": "skipline.api.footprint",
    "load_atmosphere": "skipline.api.atmosphere",
    "load_comparison": "skipline.api.compare",
    "load_corridor": "skipline.api.corridor",
    "load_law": "skipline.vehicles.laws",
    "load_scenario": "skipline.scenario",
    "load_study": "skipline.api.study",
    "montecarlo": "skipline.api.montecarlo",
    "replay": "skipline.api.study",
    "report": "skipline.api.study",
    "solve": "skipline.api.solve",
    "solve_control_problem": "guidance.optimal.direct.solver",
    "sweep": "skipline.api.sweep",
    "verify": "skipline.verification.run",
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
