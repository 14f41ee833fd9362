"""Finding a law by its name or its file."""

import logging
from collections.abc import Collection
from pathlib import Path

from fits.law import Law
from fits.law import load_law as load_law_file
from fits.shipped import SHIPPED, shipped_laws
from guidance.runtime.errors import InputError
from skipline.scenario import BaseScenario, differing_keys
from skipline.wording import quote

DEFAULT_LAW = "lunar-return"


def load_law(source: str | Path | Law = DEFAULT_LAW) -> Law:
    """Read a law.

    Args:
        source: A shipped name or a law file. A `Law` is returned as it is.

    Returns:
        The law.

    Raises:
        InputError: The file is missing or damaged, or comes from a later release.
    """
    if isinstance(source, Law):
        return source
    if isinstance(source, str) and source in shipped_laws():
        return load_law_file(SHIPPED / f"{source}.law")
    if not Path(source).exists():
        raise InputError(
            f"no law file {quote(str(source))}; the shipped laws are {', '.join(shipped_laws())}"
        )
    return load_law_file(source)


def law_for(scenario: BaseScenario, source: str | Path | Law) -> Law:
    """`load_law`, for a law that is to fly this kind of vehicle."""
    law = load_law(source)
    if law.model.problem_name != scenario.problem_name:
        raise InputError(
            f'the law {quote(law.name)} is for a "{law.model.problem_name}" problem, but {scenario.name} is '
            f'a "{scenario.problem_name}" one; skipline design makes a law for it'
        )
    return law


def warn_of_other_tolerances(law: Law, scenario: BaseScenario, tuned_to: Collection[str]) -> None:
    """`tuned_to` are the keys of `[success]` on which this kind of law's design depends."""
    designed = BaseScenario.from_dict(law.scenario)
    for key in differing_keys(scenario, designed):
        if key in tuned_to:
            was, now = (each.tree()["success"][key.removeprefix("success.")] for each in (designed, scenario))
            logging.getLogger("skipline").warning(
                "the law %s was designed for %s = %s, but is judged at %s; "
                "set that key as it was, or make a law for it with skipline design",
                *(quote(law.name), key, quote(was), quote(now)),
            )


def warn_of_differences(law: Law, keys: list[str]) -> None:
    if keys:
        logging.getLogger("skipline").warning(
            "the law %s was not designed for this scenario, which differs in %s; "
            "skipline design makes one that is",
            quote(law.name),
            ", ".join(keys),
        )
