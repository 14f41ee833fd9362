"""A batch of flights: everything that differs from one case to the next."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats

ENTRY_FIELDS = ("entry_speed_m_s", "entry_flight_path_angle_deg", "entry_altitude_m")

UNDISPERSED = {
    "mass_scale": 1.0,
    "lift_scale": 1.0,
    "drag_scale": 1.0,  # the whole drag coefficient; the next two scale its parts
    "drag_mean_scale": 1.0,
    "drag_amplitude_scale": 1.0,
    "density_scale": 1.0,
    "scale_height_scale": 1.0,  # stretches the profile about zero altitude
    "lift_accelerometer_bias_m_s2": 0.0,
    "drag_accelerometer_bias_m_s2": 0.0,
    "lift_accelerometer_scale": 1.0,
    "drag_accelerometer_scale": 1.0,
    "accelerometer_misalignment_deg": 0.0,
    "accelerometer_noise_m_s2": 0.0,  # standard deviation of a 1 s sample
    "initial_speed_error_m_s": 0.0,  # navigator minus truth, like the next three
    "initial_flight_path_angle_error_deg": 0.0,
    "initial_altitude_error_m": 0.0,
    "initial_range_error_m": 0.0,
    "actuator_lag_s": 0.0,
    "actuator_rate_limit_deg_s": np.inf,
}

# Density noise is a uniform cubic B-spline added to ln(density). Control point j sits at altitude
# (j - 1) * spacing; outside the span the noise keeps its end value.
NOISE_SPACING_M = 2000.0
NOISE_POINTS = 68
NOISE_TOP_M = (NOISE_POINTS - 3) * NOISE_SPACING_M


@dataclass(frozen=True)
class Cases:
    """`values` has one array for each of ENTRY_FIELDS and UNDISPERSED."""

    values: dict[str, Floats]
    density_noise: Floats  # (cases, NOISE_POINTS)
    sensor_seed: NDArray[np.uint64]  # starts each case's stream of accelerometer noise

    @classmethod
    def undispersed(cls, entries: Floats) -> "Cases":
        """Nominal vehicle and air and perfect sensors, from rows in the order of ENTRY_FIELDS."""
        count = len(entries)
        values = {name: np.array(entries[:, column], dtype=float) for column, name in enumerate(ENTRY_FIELDS)}
        values |= {name: np.full(count, value) for name, value in UNDISPERSED.items()}
        return cls(values, np.zeros((count, NOISE_POINTS)), np.zeros(count, dtype=np.uint64))

    def __len__(self) -> int:
        return len(self.sensor_seed)

    def __getitem__(self, rows: slice | NDArray[np.intp] | list[int]) -> "Cases":
        values = {name: column[rows] for name, column in self.values.items()}
        return Cases(values, self.density_noise[rows], self.sensor_seed[rows])
