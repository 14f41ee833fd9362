"""What entry vehicles and planets have, with a wide margin. A value outside is likely a slip of the unit."""

from collections.abc import Callable, Collection

from skipline.readers.units import Kind

MASS_PER_AREA = "vehicle.mass / vehicle.reference_area"

_RANGES = {  # by scenario key, in SI and degrees
    "planet.radius": (200e3, 1e8),
    "planet.surface_gravity": (0.1, 30.0),
    "planet.gravitational_parameter": (1e10, 2e17),
    "planet.spin": (-0.02, 0.02),
    "atmosphere.surface_density": (1e-6, 200.0),
    "atmosphere.scale_height": (2e3, 200e3),
    "vehicle.mass": (0.1, 2e6),
    "vehicle.reference_area": (1e-3, 5e3),
    MASS_PER_AREA: (1.0, 3e4),
    "vehicle.nose_radius": (1e-3, 50.0),
    "vehicle.drag_mean": (0.01, 5.0),
    "vehicle.drag_coefficient": (0.01, 5.0),
    "vehicle.lift_to_drag": (0.0, 4.0),
    "vehicle.roll_rate": (0.5, 360.0),
    "vehicle.roll_acceleration": (0.1, 360.0),
    "vehicle.lift_amplitude": (-5.0, 5.0),
    "heating.convective_coefficient": (1e-6, 1e-2),
    "heating.reference_speed": (100.0, 70e3),
    "entry.speed": (500.0, 70e3),
    "entry.altitude": (20e3, 1500e3),
    "target.speed": (10.0, 70e3),
    "target.altitude": (200.0, 1500e3),
    "target.range": (20e3, 1e8),
    "limits.control": (4.0, 360.0),
    "limits.load": (0.5, 1e3),
    "limits.heat_rate": (5e3, 1e10),
    "dispersions.entry_flight_path_angle.sigma": (0.0, 10.0),
    "dispersions.accelerometer_bias.sigma": (0.0, 1.0),
    "dispersions.attitude_error.sigma": (0.0, 5.0),
    "dispersions.gyro_drift.sigma": (0.0, 0.01),
    "dispersions.wind.sigma": (0.0, 300.0),
    "dispersions.accelerometer_noise": (0.0, 5.0),
}
_ENTRY_ANGLES = ("entry.flight_path_angle", "dispersions.entry_flight_path_angle.mean")

JUDGED_KEYS = (*(key for key in _RANGES if key != MASS_PER_AREA), *_ENTRY_ANGLES)


def objection(key: str, value: float, kind: Kind | None) -> str | None:
    """The value and what is odd about it; None if it is usual. Zero turns a thing off and is no slip."""
    unit = " kg/m^2" if key == MASS_PER_AREA else f" {kind.unit}" if kind else ""
    if key in _ENTRY_ANGLES:
        return f"{value:g}{unit} climbs; descent is negative, as in {-value:g}{unit}" if value > 0 else None
    low, high = _RANGES[key]
    if value == 0 or low <= value <= high:
        return None
    return (
        f"{value:,.8g}{unit} is far outside what entries have ({low:,.10g} to {high:,.10g}{unit}); "
        "check the value and its unit"
    )


def unusual_values(
    keys: Collection[str], number: Callable[[str], tuple[float | None, Kind | None]]
) -> dict[str, str]:
    """A line for each of a scenario's values that is unusual, by key."""
    if "planet" not in keys:  # a problem in scaled variables, or no entry at all
        return {}
    numbers = {key: number(key) for key in JUDGED_KEYS if key in keys}
    found = {key: objection(key, value, kind) for key, (value, kind) in numbers.items() if value is not None}
    body = ("vehicle.mass", "vehicle.reference_area")
    mass_kg, area_m2 = (numbers[key][0] if key in numbers and not found[key] else None for key in body)
    if mass_kg and area_m2 and (problem := objection(MASS_PER_AREA, mass_kg / area_m2, None)):
        found[MASS_PER_AREA] = f"{mass_kg:,.8g} kg / {area_m2:,.8g} m^2 = {problem}"
    return {key: f"{key} = {problem}" for key, problem in found.items() if problem}
