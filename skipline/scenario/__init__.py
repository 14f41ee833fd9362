"""Scenarios: TOML files with units that say what is flown, where, and what varies."""

from collections.abc import Mapping
from pathlib import Path

from skipline.scenario.base import BaseScenario, differing_keys
from skipline.scenario.capsule import Scenario
from skipline.scenario.sources import builtin_names

__all__ = ["BaseScenario", "Scenario", "builtin_names", "differing_keys", "load_scenario"]


def load_scenario(
    source: str | Path | Scenario = "lunar-return", overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Load a built-in scenario or a TOML file, and set dotted keys such as {"entry.speed": "11 km/s"}."""
    return Scenario.load(source, overrides)
