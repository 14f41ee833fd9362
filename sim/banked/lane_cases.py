"""Cases as the banked loop reads them, in its own axes and units."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.arrays import Floats, Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import load
from guidance.compiled.precision import single
from guidance.model.geodesy import Convention, StatedState, cartesian
from guidance.model.planet import Ellipsoid, with_spin
from guidance.model.vectors import Vec, added
from sim.air import CaseAir
from sim.banked.inputs import ENTRY_FIELDS, by_axis
from sim.banked.sensors import Platform
from sim.banked.vehicle import Capsule
from sim.cases import NOISE_POINTS, Cases
from sim.lane_tables import read_row, row_numbers


class Numbers(NamedTuple):
    drag_m2_kg: Real
    lift_m2_kg: Real
    log_density_scale: Real
    altitude_factor: Real
    noise_start: Real
    east_wind_m_s: Real
    north_wind_m_s: Real
    noise_m_s2: Real


class Vectors(NamedTuple):
    """Each takes three rows."""

    position: Real
    velocity: Real  # relative to the planet
    believed_position: Real
    believed_velocity: Real  # inertial
    bias_m_s2: Real
    sensor_scale: Real
    attitude_error_rad: Real
    drift_rad_s: Real


_NUMBER, _VECTOR = row_numbers(Numbers), row_numbers(Vectors)


class LaneCases(NamedTuple):
    numbers: Floats  # (Numbers, cases), the cases padded to whole vectors
    vectors: Floats
    density_noise: Floats
    sensor_seed: NDArray[np.uint64]


class Entry(NamedTuple):
    position: Vec
    velocity: Vec
    believed_position: Vec
    believed_velocity: Vec


def lane_cases(
    planet: Ellipsoid,
    convention: Convention,
    area_over_mass_m2_kg: tuple[float, float],
    cases: Cases,
    order: NDArray[np.intp],
) -> LaneCases:
    """The cases at `order`. The reference area over the mass is given once for drag and once for lift."""
    case = cases.values

    def vector(stem: str) -> Vec:
        return Vec(*(case[name] for name in by_axis(stem)))

    position, velocity = cartesian(planet, StatedState(*(case[name] for name in ENTRY_FIELDS)), convention)
    inertial = with_spin(planet.spin_rad_s, position, velocity)
    vectors = Vectors(
        position=position,
        velocity=velocity,
        believed_position=added(position, vector("initial_position_error_m"), 1.0),
        believed_velocity=added(inertial, vector("initial_velocity_error_m_s"), 1.0),
        bias_m_s2=vector("accelerometer_bias_m_s2"),
        sensor_scale=vector("accelerometer_scale"),
        attitude_error_rad=np.radians(vector("attitude_error_deg")),
        drift_rad_s=np.radians(vector("gyro_drift_deg_s")),
    )
    for_drag, for_lift = area_over_mass_m2_kg
    numbers = Numbers(
        drag_m2_kg=0.5 * for_drag * case["drag_scale"] / case["mass_scale"],
        lift_m2_kg=0.5 * for_lift * case["lift_scale"] / case["mass_scale"],
        log_density_scale=np.log(case["density_scale"]),
        altitude_factor=1.0 / case["scale_height_scale"],
        noise_start=np.arange(len(cases)) * float(NOISE_POINTS),
        east_wind_m_s=case["east_wind_m_s"],
        north_wind_m_s=case["north_wind_m_s"],
        noise_m_s2=case["accelerometer_noise_m_s2"],
    )
    tables = (np.vstack(rows).take(order, axis=1) for rows in (numbers, vectors))
    return LaneCases(next(tables), next(tables), cases.noise_table(), cases.sensor_seed[order])


def columns_of(cases: LaneCases, columns: NDArray[np.intp]) -> LaneCases:
    numbers, vectors = (table.take(columns, axis=1) for table in (cases.numbers, cases.vectors))
    return LaneCases(numbers, vectors, cases.density_noise, cases.sensor_seed[columns])


def believed_entries(cases: LaneCases) -> Floats:
    """A row for each case: the navigator's first position and velocity."""
    vectors = Vectors(*cases.vectors.reshape(len(Vectors._fields), 3, -1))
    return np.vstack([vectors.believed_position, vectors.believed_velocity]).T


@formula
def read_lanes(like: Real, cases: LaneCases, first: int) -> tuple[Entry, Capsule, Platform]:
    def number(row: int) -> Real:
        return read_row(like, cases.numbers, row, first)

    def vector(place: int) -> Vec:
        table, row = cases.vectors, 3 * place
        return Vec(
            read_row(like, table, row, first),
            read_row(like, table, row + 1, first),
            read_row(like, table, row + 2, first),
        )

    entry = Entry(
        vector(_VECTOR.position),
        vector(_VECTOR.velocity),
        vector(_VECTOR.believed_position),
        vector(_VECTOR.believed_velocity),
    )
    capsule = Capsule(
        single(number(_NUMBER.drag_m2_kg)),
        single(number(_NUMBER.lift_m2_kg)),
        CaseAir(
            number(_NUMBER.log_density_scale),
            number(_NUMBER.altitude_factor),
            cases.density_noise,
            number(_NUMBER.noise_start),
        ),
        single(number(_NUMBER.east_wind_m_s)),
        single(number(_NUMBER.north_wind_m_s)),
    )
    platform = Platform(
        vector(_VECTOR.bias_m_s2),
        vector(_VECTOR.sensor_scale),
        vector(_VECTOR.attitude_error_rad),
        vector(_VECTOR.drift_rad_s),
        number(_NUMBER.noise_m_s2),
        load(like, cases.sensor_seed, first),
    )
    return entry, capsule, platform
