"""How a flight ends; `sim.endings.status_of` decides."""

from enum import IntEnum


class FlightStatus(IntEnum):
    ARRIVED = 0
    SKIPPED_OUT = 1
    FELL_SHORT = 2
    TIMED_OUT = 3
    NUMERICAL_FAILURE = 4

    @property
    def label(self) -> str:
        """The word in the `status` field."""
        return self.name.lower()
