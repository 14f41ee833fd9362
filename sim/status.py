"""How a flight ends."""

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

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    FlightStatus.ARRIVED: "reached the target range",
    FlightStatus.SKIPPED_OUT: "left the atmosphere again",
    FlightStatus.FELL_SHORT: "reached the ground before the target range",
    FlightStatus.TIMED_OUT: "was still flying at the time limit",
    FlightStatus.NUMERICAL_FAILURE: "left the range of the equations; check its inputs and the step",
}
