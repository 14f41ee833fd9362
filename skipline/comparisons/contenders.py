"""From what the user names to laws that are ready to fly."""

import hashlib
import importlib.util
import inspect
import logging
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from fits.law import Law
from guidance.errors import ComputationError, InputError
from sim.comparison.run import Contender
from sim.comparison.user_function import UserFunction
from skipline.comparisons.rivals import RIVALS, RivalMaker, plugin_setup
from skipline.laws import DEFAULT_LAW, design_differences, flight_setup, load_law, shipped_laws
from skipline.scenario import Scenario
from skipline.wording import quote, suggest

LawChoice: TypeAlias = str | Path | Law | Callable[[Any, Any], float]
FIXED = ":fixed"

_log = logging.getLogger("skipline")


def contenders(scenario: Scenario, laws: Sequence[LawChoice] | None, maker: RivalMaker) -> list[Contender]:
    """Every other law is checked before a rival is tuned, so that a mistake is told at once."""
    if laws is None:
        return _named_apart(_usual(scenario, maker))
    ready = [None if isinstance(law, str) and law in RIVALS else _contender(scenario, law) for law in laws]
    return _named_apart([made or maker.tuned(str(law)) for made, law in zip(ready, laws, strict=True)])


def _usual(scenario: Scenario, maker: RivalMaker) -> list[Contender]:
    own = _fitted(scenario, scenario.guidance.law or DEFAULT_LAW)
    chosen = [own, _fixed(own)] if own.setup.adaptive else [own]
    try:
        chosen += [maker.tuned(name) for name in RIVALS]
    except ComputationError as error:
        _log.warning("%s and %s are left out: %s", *RIVALS, error)
    report = load_law("report")
    if not design_differences(scenario, report) and report.digest != own.setup.law.digest:
        chosen.append(_fitted(scenario, "report"))
    return chosen


def _contender(scenario: Scenario, law: LawChoice) -> Contender:
    if callable(law):
        return _function(scenario, law, getattr(law, "__name__", "the law"))
    if isinstance(law, Law):
        return _fitted(scenario, law)
    if not isinstance(law, str | Path):
        raise InputError(f"a law is a name, a file, a Law or a function, not {quote(law)}")
    file, _, function = str(law).rpartition(":")
    if file.endswith(".py"):
        return _function(scenario, _from_file(Path(file).expanduser(), function), function)
    if str(law).endswith(".py"):
        raise InputError(f"name the function too, as in {law}:my_law")
    if file and str(law).endswith(FIXED):
        if file in RIVALS:
            raise InputError(f"{FIXED} is for fitted laws; --set guidance.adaptive=false holds {file} too")
        return _fixed(_fitted(scenario, file))
    return _fitted(scenario, law)


def _fitted(scenario: Scenario, law: str | Path | Law) -> Contender:
    if isinstance(law, str) and law not in shipped_laws() and not Path(law).exists():
        raise InputError(f"no law or law file {quote(law)}; {suggest(law, [*shipped_laws(), *RIVALS])}")
    setup = flight_setup(scenario, law)
    feedback = setup.law.feedback
    size = sum(cubics.nbytes for cubics in feedback.cubics) + feedback.orders.size + 4 * len(feedback.breaks)
    details = {"sha256": setup.law.digest, "fits_scenario": not design_differences(scenario, setup.law)}
    name = law.name if isinstance(law, Law) else Path(law).stem
    return Contender(name, "fitted", setup, size, details | {"adaptive": setup.adaptive})


def _fixed(fitted: Contender) -> Contender:
    setup, details = replace(fitted.setup, adaptive=False), fitted.details | {"adaptive": False}
    return replace(fitted, name=fitted.name + FIXED, setup=setup, details=details)


def _function(scenario: Scenario, function: Callable[..., float], name: str) -> Contender:
    user, details = UserFunction(function, name), {}
    with suppress(OSError):  # typed at a prompt
        details["source"] = inspect.getsource(getattr(function, "py_func", function))
    return Contender(name, "function", plugin_setup(scenario, user.plugin), None, details, user)


def _from_file(path: Path, name: str) -> Any:
    """Runs the file as a module that may import its neighbours. What it prints goes to standard error."""
    module_name = f"_skipline_law_{hashlib.sha256(bytes(path.absolute())).hexdigest()[:16]}"
    spec = importlib.util.spec_from_file_location(module_name, path)
    if spec is None or not path.is_file():
        raise InputError(f"no file {quote(str(path))}")
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    sys.path.insert(0, str(path.absolute().parent))
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(path.read_bytes(), path, "exec"), vars(module))  # an import could use stale bytecode
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{path} does not run: {type(error).__name__}: {' '.join(str(error).split())}"
        ) from error
    finally:
        sys.path.remove(str(path.absolute().parent))
    if not hasattr(module, name):
        names = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module_name
        ]
        raise InputError(
            f"{path} has no function {quote(name)}" + (f"; {suggest(name, names)}" if names else "")
        )
    return getattr(module, name)


def _named_apart(laws: list[Contender]) -> list[Contender]:
    names = [law.name for law in laws]
    return [
        replace(law, name=f"{law.name} ({number})") if names.count(law.name) > 1 else law
        for number, law in enumerate(laws, 1)
    ]
