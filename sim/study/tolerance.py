"""How close to the target a flight must end to count as a success."""

from typing import NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats


class Tolerance(NamedTuple):
    speed_m_s: float
    altitude_m: float
    load_g: float | None = None

    def is_met_by(self, flights: Columns) -> np.ndarray:
        within_load = flights["peak_load_g"] <= (self.load_g or np.inf)
        return np.asarray((flights["status"] == "arrived") & (self.used_by(flights) <= 1) & within_load)

    def used_by(self, flights: Columns) -> Floats:
        """The larger of the two misses, each as a fraction of its tolerance."""
        speed = np.abs(flights["speed_error_m_s"]) / self.speed_m_s
        return np.asarray(np.maximum(speed, np.abs(flights["altitude_error_m"]) / self.altitude_m))
