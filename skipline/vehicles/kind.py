"""From a scenario to its flight model: the one thing that a new vehicle adds to the commands."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TypeAlias

from fits.law import Law
from guidance.runtime.errors import InputError
from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.comparison.contender import Contender, Untuned
from sim.model import FlightModel
from sim.sampling import CaseSource, ListedCases
from skipline.readers.entries import EntryColumns
from skipline.scenario.flown import FlownScenario

LawChoice: TypeAlias = str | Path | Law | Callable[[Any, Any], float]


class VehicleKind(ABC):
    def __init__(self, scenario: Any) -> None:
        self.scenario = scenario

    @abstractmethod
    def model(self, law: str | Path | Law | None = None) -> FlightModel:
        """Flying this law, or else the scenario's own guidance."""

    def model_to_design_on(self) -> FlightModel:
        """For making training arcs, before any law exists."""
        return self.model()

    def fitted_law(self, data: Any, pool: WorkerPool, progress: Progress) -> Law:
        """From the corridor data of its training arcs, by the scenario's `[fit]`."""
        raise InputError(f'no law can be fitted for a "{self.scenario.problem_name}" scenario')

    def law_facts(self, model: FlightModel) -> dict[str, Any]:
        """What `fly` says of the model's law, after its name."""
        return {}

    def danger_beyond_data(self, model: FlightModel) -> str:
        """A sentence on what may befall a flight that leaves its law's data, if a warning should say."""
        return ""

    def read_entries(self, path: str | Path, columns: EntryColumns | None = None) -> ListedCases:
        """A user's list of entry states."""
        raise InputError(f'a "{self.scenario.problem_name}" scenario takes no list of entries')

    def model_to_compare_on(self) -> FlightModel:
        """It has the inputs and the optima of a comparison, whichever laws fly."""
        return self.model_to_design_on()

    def entrants(self, laws: Sequence[LawChoice] | None, judged: CaseSource) -> list[Contender | Untuned]:
        """The laws that `compare` was given, or else the usual ones, for the cases `judged`."""
        if any(map(callable, laws or ())):
            raise InputError(f'a "{self.scenario.problem_name}" scenario cannot fly a function as its law')
        chosen: Sequence[Any] = laws or [None]
        return [Contender(model.guidance_name, "own", model) for model in map(self.model, chosen)]


def vehicle_of(scenario: FlownScenario) -> VehicleKind:
    kind: type[VehicleKind] = resolve_name(scenario.vehicle_kind)
    return kind(scenario)
