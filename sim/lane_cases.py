"""Cases as the flight loop reads them: one row for each quantity, in the loop's own units."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import load
from guidance.model.planar import Aerodynamics
from guidance.model.problem import Vehicle
from guidance.model.state import Forces, State
from sim.cases import NOISE_POINTS, Cases
from sim.sensors import Accelerometers
from sim.truth import true_vehicle
from sim.vehicle import Capsule


class LaneCases(NamedTuple):
    values: Floats  # (rows, cases), the cases padded to whole vectors
    density_noise: Floats
    sensor_seed: NDArray[np.uint64]


def lane_cases(vehicle: Vehicle, cases: Cases, order: NDArray[np.intp]) -> LaneCases:
    """The cases at `order`. The rows are in the sequence in which `read_lanes` takes them."""
    case = cases.values
    misalignment_rad = np.radians(case["accelerometer_misalignment_deg"])
    # An impossible draw turns into NaN here, and its flight ends with a status.
    with np.errstate(invalid="ignore", divide="ignore"):
        rows = [
            case["entry_speed_m_s"],
            np.radians(case["entry_flight_path_angle_deg"]),
            case["entry_altitude_m"],
            case["initial_speed_error_m_s"],
            np.radians(case["initial_flight_path_angle_error_deg"]),
            case["initial_altitude_error_m"],
            case["initial_range_error_m"],
            *Aerodynamics.of(true_vehicle(vehicle, case)),
            np.log(np.where(case["mass_scale"] > 0, case["density_scale"], np.nan)),
            1.0 / np.where(case["scale_height_scale"] > 0, case["scale_height_scale"], np.nan),
            np.arange(len(cases)) * float(NOISE_POINTS),
            np.maximum(case["actuator_lag_s"], 0.0),
            np.radians(np.maximum(case["actuator_rate_limit_deg_s"], 0.0)),
            case["lift_accelerometer_bias_m_s2"],
            case["drag_accelerometer_bias_m_s2"],
            case["lift_accelerometer_scale"],
            case["drag_accelerometer_scale"],
            np.sin(misalignment_rad),
            np.cos(misalignment_rad),
            case["accelerometer_noise_m_s2"],
        ]
    noise = np.array(cases.density_noise, dtype=float, order="C", copy=None)
    if noise.shape != (len(cases), NOISE_POINTS):
        raise ValueError(f"density_noise has shape {noise.shape}, not {(len(cases), NOISE_POINTS)}")
    return LaneCases(np.array([row[order] for row in rows]), noise, cases.sensor_seed[order])


@formula
def read_lanes(like: Real, cases: LaneCases, first: int) -> tuple[State, State, Capsule, Accelerometers]:
    """From case `first` on: the true entry state, the navigator's, the capsule and its sensors."""

    def row(number: int) -> Real:
        return load(like, cases.values, number * cases.values.shape[1] + first)

    return (
        State(row(0), row(1), row(2), like),
        State(row(0) + row(3), row(1) + row(4), row(2) + row(5), row(6)),
        Capsule(
            Aerodynamics(row(7), row(8), row(9)),
            row(10),
            row(11),
            cases.density_noise,
            row(12),
            row(13),
            row(14),
        ),
        Accelerometers(
            Forces(row(15), row(16)),
            Forces(row(17), row(18)),
            row(19),
            row(20),
            row(21),
            load(like, cases.sensor_seed, first),
        ),
    )
