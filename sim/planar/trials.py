"""Judging a law on surveyed entries: undispersed flights against their optima."""

from typing import Any, NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.optimal.corridor.cases import SOLVED
from sim.planar.flight import FlightSetup, fly_cases
from sim.planar.inputs import ENTRY_FIELDS, undispersed
from sim.status import FlightStatus


class Standard(NamedTuple):
    """What a flight must meet."""

    speed_m_s: float
    altitude_m: float
    heat_share: float
    load_g: float


class Trial(NamedTuple):
    """For each entry inside the corridor. A flight that did not arrive has infinite misses."""

    entries: Floats  # rows in the order of ENTRY_FIELDS
    speed_miss_m_s: Floats
    altitude_miss_m: Floats
    heat_excess_share: Floats  # over the optimum that aims where the flight ended, to first order
    uncorrected_excess_share: Floats  # over the optimum that aims at the target
    peak_load_g: Floats
    used: Floats  # a row for each part of the standard: the share of it that each flight used

    @property
    def strain(self) -> Floats:
        """Above 1 a flight failed."""
        return np.asarray(self.used.max(axis=0))

    @property
    def pass_rate(self) -> float:
        return float(np.mean(self.strain <= 1))

    def figures(self) -> dict[str, Any]:
        def p99(values: Floats) -> float | None:
            value = float(np.quantile(values, 0.99, method="higher"))
            return value if np.isfinite(value) else None

        return {
            "entries": len(self.entries),
            "passed_percent": 100 * self.pass_rate,
            "p99_speed_miss_m_s": p99(self.speed_miss_m_s),
            "p99_altitude_miss_m": p99(self.altitude_miss_m),
            "p99_heat_excess_percent": p99(100 * self.heat_excess_share),
            "p99_uncorrected_heat_excess_percent": p99(100 * self.uncorrected_excess_share),
            "p99_peak_load_g": p99(self.peak_load_g),
        }


def fly_trial(setup: FlightSetup, surveyed: Columns, standard: Standard) -> Trial:
    """`surveyed` is a table of the corridor's `survey`, which settles whether an entry counts."""
    inside = surveyed["status"] == SOLVED
    entries = np.column_stack([surveyed[name][inside] for name in ENTRY_FIELDS])
    flown = fly_cases(setup, undispersed(entries))
    speed_m_s, altitude_m = flown["speed_error_m_s"], flown["altitude_error_m"]
    # A survey from before design stages of version 3 has no slopes.
    per_m_s, per_m = (
        surveyed.get(name, np.zeros(len(inside)))[inside] for name in ("heat_per_m_s", "heat_per_m")
    )
    heats = flown["heat_j_m2"] - per_m_s * speed_m_s - per_m * altitude_m, flown["heat_j_m2"]
    excess, uncorrected = (heat / surveyed["optimal_heat_j_m2"][inside] - 1 for heat in heats)
    sizes = np.abs([speed_m_s, altitude_m, excess, uncorrected, flown["peak_load_g"]])
    sizes[:, flown["status"] != FlightStatus.ARRIVED] = np.inf
    speed, altitude, heat, raw, load = sizes
    with np.errstate(invalid="ignore"):
        used = np.nan_to_num(
            np.array([speed, altitude, heat, load]) / np.array(standard)[:, None], posinf=np.inf
        )
    return Trial(entries, speed, altitude, heat, raw, load, used)
