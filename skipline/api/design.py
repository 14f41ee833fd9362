"""`design`: from a scenario to a checked law."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fits.law import Law, save_law
from guidance.runtime.files import check_writable
from guidance.runtime.input_files import guarding_inputs, release_input
from guidance.runtime.progress import Progress, silent
from guidance.runtime.workers import worker_pool
from skipline.scenario.base import BaseScenario
from skipline.scenario.flown import FlownScenario
from skipline.vehicles.design_stages import DesignStages
from skipline.vehicles.kind import vehicle_of


@guarding_inputs()
def design(
    scenario: str | Path | BaseScenario,
    *,
    overrides: Mapping[str, object] | None = None,
    out: str | Path,
    restart: bool = False,
    workers: int | None = None,
    progress: Progress = silent,
) -> Law:
    """Make a law for a scenario, and judge it on flights that it was not fitted to.

    Finished stages are kept in the folder `out` + `.design`, and a second call goes on from there.

    Args:
        scenario: A built-in name, a TOML file or a loaded scenario.
        overrides: Scenario keys to set, with their units, such as `{"entry.speed": "11 km/s"}`.
        out: The law file to write.
        restart: Discard the stages of an earlier call.
        workers: The number of threads; by default one for each core.
        progress: Called as `progress(task, done, total)` during long work.

    Returns:
        The law. `record["design"]` has the held-out figures, in SI and percent. If the goal is missed, the
        best law is still saved and `meets_goal` is false.

    Raises:
        InputError: A key, a value or a file is wrong. Stages of another scenario are refused.
        ComputationError: The target is out of reach, or no law could come near the goal. The message names
            the cause, and what would correct it.
    """
    loaded, path = FlownScenario.load_flown(scenario, overrides), Path(out)
    for named in loaded.named_files():  # a scenario may name the law that is made for it
        release_input(named)
    check_writable(path)
    stages = DesignStages(path.with_name(f"{path.name}.design"), loaded)
    stages.settle()
    with worker_pool(workers) as pool, stages.locked():
        stages.open(restart)
        designer = vehicle_of(stages.scenario).designer(stages, pool, progress)
        law, rounds = designer.best_law()
        law = replace(law, record=law.record | {"design": {"rounds": rounds, **designer.final_figures(law)}})
        save_law(law, path)
    return law
