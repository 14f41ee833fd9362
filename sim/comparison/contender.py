"""One of the laws in a comparison."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from guidance.runtime.progress import Progress
from guidance.runtime.workers import WorkerPool
from sim.model import FlightModel


@dataclass(frozen=True, eq=False)
class Contender:
    name: str
    kind: str
    model: FlightModel
    table_bytes: int | None = None
    details: dict[str, Any] = field(default_factory=dict)  # what identifies it, for the record


@dataclass(frozen=True, eq=False)
class Untuned:
    """A rival. Its knobs take long to find, so that is put off until everything else has been checked."""

    name: str
    tune: Callable[[WorkerPool, Progress], dict[str, float]]
    with_knobs: Callable[[dict[str, float]], Contender]
