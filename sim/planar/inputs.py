"""What can differ between two flights of the planar capsule."""

import math

from numpy.typing import ArrayLike

from guidance.model.planar.problem import EntryState
from sim.cases import NOT_NEGATIVE, POSITIVE, CaseInput, CaseInputs, Cases, each_of, entry_input, scale_input

_AXES = ("lift", "drag")  # of the accelerometers


def _sensor_error(name: str, stream: int, description: str, nominal: float = 0.0) -> CaseInput:
    return CaseInput(name, nominal, stream, "sensor error", description=description)


INPUTS = (
    entry_input("speed_m_s", 0, "Entry speed.", POSITIVE),
    entry_input("flight_path_angle_deg", 1, "Entry flight-path angle."),
    entry_input("altitude_m", 2, "Entry altitude.", POSITIVE),
    scale_input("mass", 3, "Error in the mass."),
    scale_input("lift", 4, "Error in the lift coefficient.", NOT_NEGATIVE),
    scale_input("drag", 5, "Error in the whole drag coefficient."),
    scale_input("drag_mean", 6, "Error in vehicle.drag_mean alone."),
    scale_input("drag_amplitude", 7, "Error in vehicle.drag_amplitude alone.", NOT_NEGATIVE),
    scale_input("density", 8, "Density bias, the same at every altitude."),
    scale_input("scale_height", 9, "Stretch of the density profile in altitude."),
    *each_of(_AXES, _sensor_error("accelerometer_bias_m_s2", 10, "Bias, drawn for each axis.")),
    *each_of(_AXES, _sensor_error("accelerometer_scale", 12, "Scale error, drawn for each axis.", 1.0)),
    _sensor_error("accelerometer_misalignment_deg", 14, "Rotation of the pair of axes."),
    CaseInput("accelerometer_noise_m_s2", 0.0, 15, "sensor noise", NOT_NEGATIVE, "Sigma of a 1 s sample."),
    _sensor_error("initial_speed_error_m_s", 16, "Navigator minus truth in speed, at entry."),
    _sensor_error("initial_flight_path_angle_error_deg", 17, "Navigator minus truth in angle, at entry."),
    _sensor_error("initial_altitude_error_m", 18, "Navigator minus truth in altitude, at entry."),
    _sensor_error("initial_range_error_m", 19, "Navigator minus truth in range, at entry."),
    CaseInput(
        "actuator_lag_s",
        0.0,
        20,
        "world",
        NOT_NEGATIVE,
        "Time constant of the control's first-order lag.",
        is_given_by_mean=True,
    ),
    CaseInput(
        "actuator_rate_limit_deg_s",
        math.inf,
        21,
        "world",
        POSITIVE,
        "Fastest change of the control.",
        is_given_by_mean=True,
    ),
)
ENTRY_FIELDS = CaseInputs(INPUTS).entry_names


def planar_inputs(entry: EntryState) -> CaseInputs:
    return CaseInputs(INPUTS).about(
        (entry.speed_m_s, math.degrees(entry.flight_path_angle_rad), entry.altitude_m)
    )


def undispersed(entries: ArrayLike) -> Cases:
    """Nominal vehicle and air and perfect sensors, from rows in the order of ENTRY_FIELDS."""
    return CaseInputs(INPUTS).undispersed(entries)
