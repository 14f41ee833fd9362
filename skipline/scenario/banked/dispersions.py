"""The `[dispersions]` section of a banked capsule."""

from pydantic import Field

from skipline.scenario.dispersions import DensityNoiseSection, DispersionKeys
from skipline.scenario.spread import (
    AccelerationSpread,
    AngleSpread,
    DriftSpread,
    LatitudeSpread,
    LengthSpread,
    LongitudeSpread,
    RelativeSpread,
    SpeedSpread,
)

_WORLD_INPUTS = {
    "entry_speed": ("entry_speed_m_s",),
    "entry_altitude": ("entry_altitude_m",),
    **{
        f"entry_{name}": (f"entry_{name}_deg",)
        for name in ("flight_path_angle", "azimuth", "latitude", "longitude")
    },
    **{name: (f"{name}_scale",) for name in ("mass", "lift", "drag", "density", "scale_height")},
    "wind": ("east_wind_m_s", "north_wind_m_s"),
}
_SENSOR_INPUTS = {
    key: tuple(f"{axis}_{key}{unit}" for axis in "xyz")
    for key, unit in {
        "accelerometer_bias": "_m_s2",
        "accelerometer_scale": "",
        "attitude_error": "_deg",
        "gyro_drift": "_deg_s",
        "initial_position_error": "_m",
        "initial_velocity_error": "_m_s",
    }.items()
}


class DispersionsSection(DispersionKeys):
    world_inputs, sensor_inputs = _WORLD_INPUTS, _SENSOR_INPUTS
    signed_keys = ("entry_flight_path_angle", "entry_azimuth", "entry_latitude", "entry_longitude", "wind")

    entry_speed: SpeedSpread | None = Field(default=None, description="In the entry's own frame.")
    entry_flight_path_angle: AngleSpread | None = Field(default=None, description="Likewise.")
    entry_azimuth: AngleSpread | None = Field(default=None, description="Likewise.")
    entry_altitude: LengthSpread | None = Field(default=None, description="Entry altitude.")
    entry_latitude: LatitudeSpread | None = Field(default=None, description="Entry latitude.")
    entry_longitude: LongitudeSpread | None = Field(default=None, description="Entry longitude.")
    mass: RelativeSpread | None = Field(default=None, description="Error in the mass.")
    lift: RelativeSpread | None = Field(
        default=None, description="Error in the lift coefficient, at every Mach number."
    )
    drag: RelativeSpread | None = Field(default=None, description="Likewise, in the drag coefficient.")
    density: RelativeSpread | None = Field(
        default=None, description="Density bias, the same at every altitude."
    )
    scale_height: RelativeSpread | None = Field(default=None, description="Stretch of the air in altitude.")
    density_noise: DensityNoiseSection | None = Field(
        default=None, description="Density noise, correlated in altitude."
    )
    wind: SpeedSpread | None = Field(
        default=None, description="A steady wind, drawn for east and for north, on top of `[wind]`."
    )
    accelerometer_bias: AccelerationSpread | None = Field(
        default=None, description="Bias, drawn for each of three axes."
    )
    accelerometer_scale: RelativeSpread | None = Field(
        default=None, description="Scale error, for each axis."
    )
    accelerometer_noise_m_s2: float | None = Field(
        default=None, ge=0, description="Sigma of a 1 s sample, on each axis."
    )
    attitude_error: AngleSpread | None = Field(
        default=None, description="Of the platform at entry, about each axis."
    )
    gyro_drift: DriftSpread | None = Field(
        default=None, description="Steady growth of that error, about each axis."
    )
    initial_position_error: LengthSpread | None = Field(
        default=None, description="Navigator minus truth at entry, on each axis."
    )
    initial_velocity_error: SpeedSpread | None = Field(
        default=None, description="Likewise, in the inertial velocity."
    )
    correlations: tuple[tuple[str, str, float], ...] = Field(
        default=(),
        description='Pairs with their correlation, as in [["east_wind", "north_wind", 0.3]].',
    )
