"""What can differ between two flights of a banked capsule."""

import numpy as np

from guidance.arrays import Columns
from guidance.model.geodesy import StatedState
from sim.cases import NOT_NEGATIVE, POSITIVE, CaseInput, CaseInputs

AXES = ("x", "y", "z")  # the platform's
ENTRY_FIELDS = tuple(f"entry_{name}" for name in StatedState._fields)

_BY_AXIS = (  # the name after the axis, the nominal value and the first of three streams
    ("accelerometer_bias_m_s2", 0.0, 14),
    ("accelerometer_scale", 1.0, 17),
    ("attitude_error_deg", 0.0, 20),
    ("gyro_drift_deg_s", 0.0, 23),
    ("initial_position_error_m", 0.0, 26),  # navigator minus truth, like the next
    ("initial_velocity_error_m_s", 0.0, 29),
)


def by_axis(name: str) -> tuple[str, ...]:
    return tuple(f"{axis}_{name}" for axis in AXES)


def banked_inputs(entry: StatedState) -> CaseInputs:
    """The entry's values are in the scenario's own frame and horizon."""
    return CaseInputs(
        (
            CaseInput("entry_speed_m_s", entry.speed_m_s, 0, "entry", NOT_NEGATIVE),
            CaseInput("entry_flight_path_angle_deg", entry.flight_path_angle_deg, 1, "entry"),
            CaseInput("entry_altitude_m", entry.altitude_m, 2, "entry", NOT_NEGATIVE),
            CaseInput("entry_latitude_deg", entry.latitude_deg, 3, "entry"),
            CaseInput("entry_longitude_deg", entry.longitude_deg, 4, "entry"),
            CaseInput("entry_azimuth_deg", entry.azimuth_deg, 5, "entry"),
            CaseInput("mass_scale", 1.0, 6, valid=POSITIVE),
            CaseInput("lift_scale", 1.0, 7, valid=NOT_NEGATIVE),
            CaseInput("drag_scale", 1.0, 8, valid=POSITIVE),
            CaseInput("density_scale", 1.0, 9, valid=POSITIVE),
            CaseInput("scale_height_scale", 1.0, 10, valid=POSITIVE),
            CaseInput("east_wind_m_s", 0.0, 11),  # steady, towards the east, on top of the scenario's wind
            CaseInput("north_wind_m_s", 0.0, 12),
            CaseInput("accelerometer_noise_m_s2", 0.0, 13, "sensor noise", NOT_NEGATIVE),  # of a 1 s sample
            *(
                CaseInput(name, nominal, stream, "sensor error")
                for stem, nominal, first in _BY_AXIS
                for stream, name in enumerate(by_axis(stem), first)
            ),
        ),
        _within_right_angles,
    )


def _within_right_angles(values: Columns) -> Columns:
    """A draw beyond a pole, or beyond the vertical, is the same entry seen from the other side."""
    latitude, is_over_pole = _folded_deg(values["entry_latitude_deg"])
    angle, is_over_vertical = _folded_deg(values["entry_flight_path_angle_deg"])
    longitude, azimuth = values["entry_longitude_deg"], values["entry_azimuth_deg"]
    return values | {
        "entry_latitude_deg": latitude,
        "entry_flight_path_angle_deg": angle,
        "entry_longitude_deg": np.where(is_over_pole, longitude % 360 - 180, longitude),
        "entry_azimuth_deg": np.where(is_over_pole ^ is_over_vertical, (azimuth + 180) % 360, azimuth),
    }


def _folded_deg(angle_deg: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Into -90 to 90, and whether that turned it over."""
    round_deg = (angle_deg + 90) % 360 - 90
    is_over = round_deg > 90
    return np.where(
        np.abs(angle_deg) <= 90, angle_deg, np.where(is_over, 180 - round_deg, round_deg)
    ), is_over
