"""Earth's reference atmospheres: U.S. Standard Atmosphere 1976 and NRLMSIS.

Equation and table numbers are those of U.S. Standard Atmosphere, 1976 (NOAA-S/T 76-1562). Above 86 km it
works in km, and so do the functions here that follow it.
"""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from datetime import datetime
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.model.atmosphere import TABLE_SPACING_M, Atmosphere
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.runtime.errors import ComputationError, InputError

FLOOR_M = -5e3
CEILING_M = 500e3  # up to here hydrogen, which is left out, is under 0.03 % of the density

_EARTH_RADIUS_M = 6356766.0
_GAS_CONSTANT = 8314.32  # J / (kmol K)
_AVOGADRO = 6.022169e26  # 1 / kmol
_AIR_MOLAR_MASS = 28.9644  # kg / kmol
_MIXED_TOP_M = 86e3
_LAYER_EDGES_M = (0.0, 11e3, 20e3, 32e3, 47e3, 51e3, 71e3, np.inf)  # geopotential; Table 4
_LAPSE_RATES_K_M = (-6.5e-3, 0.0, 1e-3, 2.8e-3, 0.0, -2.8e-3, -2e-3)
_QUADRATURE_STEP_KM = 0.02

_STANDARD_OUTPUT = 1
_redirecting = threading.Lock()


class _Gas(NamedTuple):
    """Tables 3, 6, 7 and 9."""

    molar_mass: float
    count_at_86_km: float  # per m^3
    diffusion: tuple[float, float] = (0.0, 0.0)  # a, b of (8)
    transport: tuple[float, float, float] = (0.0, 0.0, 0.0)  # Q, U, W of (37)
    thermal_diffusion: float = 0.0
    diffuses_through: int = 0  # how many of the gases listed before it


_NITROGEN = _Gas(28.0134, 1.129794e20)
_ATOMIC_OXYGEN = _Gas(15.9994, 8.6e16, (6.986e20, 0.75), (-5.809644e-4, 56.90311, 2.706240e-5), 0.0, 1)
_OXYGEN = _Gas(31.9988, 3.030898e19, (4.863e20, 0.75), (1.366212e-4, 86.0, 8.333333e-5), 0.0, 1)
_ARGON = _Gas(39.948, 1.3514e18, (4.487e20, 0.87), (9.434079e-5, 86.0, 8.333333e-5), 0.0, 3)
_HELIUM = _Gas(4.0026, 7.5817e14, (1.7e21, 0.691), (-2.457369e-4, 86.0, 6.666667e-4), -0.4, 3)


def geometric_altitude_m(geopotential_height_m: Floats) -> Floats:
    """Z = r0 H / (r0 - H) (US Standard 1976, equation 19)."""
    return _EARTH_RADIUS_M * geopotential_height_m / (_EARTH_RADIUS_M - geopotential_height_m)


def us1976_density_kg_m3(altitude_m: Floats) -> Floats:
    """From the standard's defining equations, at geometric altitudes from FLOOR_M to CEILING_M."""
    upper = np.exp(np.interp(altitude_m / 1e3, *_upper_log_density()))
    return np.where(altitude_m <= _MIXED_TOP_M, _mixed_density(np.minimum(altitude_m, _MIXED_TOP_M)), upper)


def us1976() -> Atmosphere:
    grid_m = _grid_m(FLOOR_M)
    return Atmosphere.from_grid(grid_m, np.log(us1976_density_kg_m3(grid_m)), (FLOOR_M, CEILING_M))


def nrlmsis(
    time_utc: datetime,
    latitude_deg: float,
    longitude_deg: float,
    *,
    f107: float,
    f107_mean: float,
    ap: float,
    version: str,
) -> Atmosphere:
    """The profile over one place. All three indices are given, so pymsis downloads nothing."""
    grid_m = _grid_m(0.0)
    place = np.datetime64(time_utc), longitude_deg, latitude_deg, grid_m / 1e3
    density_kg_m3 = msis_density_kg_m3(
        *place, f107s=[f107], f107as=[f107_mean], aps=[[ap] * 7], version=version
    )
    is_sound = density_kg_m3 > 0
    if not is_sound.all():
        other = ', or use version "2.1"' if version == "00" else ""
        raise InputError(
            f"NRLMSIS version {version} breaks down at ap = {ap:g}, f107 = {f107:g}, "
            f"f107_mean = {f107_mean:g} and latitude {latitude_deg:g} deg: it gives no "
            f"density at {grid_m[~is_sound][0] / 1e3:g} km; choose milder indices{other}"
        )
    return Atmosphere.from_grid(grid_m, np.log(density_kg_m3), (0.0, CEILING_M))


def extended_by_us1976(altitude_m: Floats, density_kg_m3: Floats) -> tuple[Floats, Floats]:
    """A table continued at both ends by the standard, scaled to meet it without a jump."""
    grid_m = _grid_m(FLOOR_M)
    margin_m = TABLE_SPACING_M / 2
    below_m = grid_m[grid_m < altitude_m[0] - margin_m]
    above_m = grid_m[grid_m > altitude_m[-1] + margin_m]
    low_scale, high_scale = density_kg_m3[[0, -1]] / us1976_density_kg_m3(altitude_m[[0, -1]])
    below, above = low_scale * us1976_density_kg_m3(below_m), high_scale * us1976_density_kg_m3(above_m)
    return np.concatenate([below_m, altitude_m, above_m]), np.concatenate([below, density_kg_m3, above])


def _grid_m(floor_m: float) -> Floats:
    return np.arange(floor_m, CEILING_M + 1, TABLE_SPACING_M)


def _mixed_density(altitude_m: Floats) -> Floats:
    """Hydrostatic layers, each with its temperature linear in geopotential height: US Standard 1976 (23),
    (33), (42)."""
    height_m = _EARTH_RADIUS_M * altitude_m / (_EARTH_RADIUS_M + altitude_m)
    hydrostatic_k_m = STANDARD_GRAVITY_M_S2 * _AIR_MOLAR_MASS / _GAS_CONSTANT
    temperature_k, pressure_pa = np.full_like(height_m, 288.15), np.full_like(height_m, 101325.0)
    for (base_m, top_m), lapse_k_m in zip(pairwise(_LAYER_EDGES_M), _LAPSE_RATES_K_M, strict=True):
        climb_m = np.clip(height_m, base_m or -np.inf, top_m) - base_m
        if lapse_k_m:
            pressure_pa *= (1 + lapse_k_m * climb_m / temperature_k) ** (-hydrostatic_k_m / lapse_k_m)
        else:
            pressure_pa *= np.exp(-hydrostatic_k_m * climb_m / temperature_k)
        temperature_k += lapse_k_m * climb_m
    return pressure_pa * _AIR_MOLAR_MASS / (_GAS_CONSTANT * temperature_k)


def _upper_temperature_k(z_km: Floats) -> Floats:
    """Constant, elliptic, linear, then approaching 1000 K: US Standard 1976 (25), (27), (29), (31)."""
    radius_km = _EARTH_RADIUS_M / 1e3
    ellipse = 263.1905 - 76.3232 * np.sqrt(1 - ((np.clip(z_km, 91, 110) - 91) / 19.9429) ** 2)
    exosphere = 1000 - 640 * np.exp(-0.01875 * (z_km - 120) * (radius_km + 120) / (radius_km + z_km))
    return np.select([z_km <= 110, z_km <= 120], [ellipse, 240 + 12 * (z_km - 110)], exosphere)


def _transport_per_km(gas: _Gas, z_km: Floats) -> Floats:
    """Vertical flow over diffusion (US Standard 1976, equation 37)."""
    size, base_km, decay = gas.transport
    flow = size * (z_km - base_km) ** 2 * np.exp(-decay * (z_km - base_km) ** 3)
    if gas is _ATOMIC_OXYGEN:
        depth_km = np.maximum(97 - z_km, 0)
        flow -= 3.416248e-3 * depth_km**2 * np.exp(-5.008765e-4 * depth_km**3)
    return flow


@cache
def _upper_log_density() -> tuple[Floats, Floats]:
    """Each gas diffuses by itself above 86 km: US Standard 1976 (35), (36) and (38) by the midpoint rule."""
    steps = round((CEILING_M - _MIXED_TOP_M) / 1e3 / _QUADRATURE_STEP_KM)
    edges_km = np.linspace(_MIXED_TOP_M / 1e3, CEILING_M / 1e3, steps + 1)
    edge_temperature_k = _upper_temperature_k(edges_km)
    z_km, temperature_k = _midpoints(edges_km), _midpoints(edge_temperature_k)
    warming_per_km = np.diff(np.log(edge_temperature_k)) / _QUADRATURE_STEP_KM
    gravity_m_s2 = STANDARD_GRAVITY_M_S2 / (1 + 1e3 * z_km / _EARTH_RADIUS_M) ** 2
    settling_per_km = 1e3 * gravity_m_s2 / (_GAS_CONSTANT * temperature_k)  # per unit of molar mass
    eddy_m2_s = 120 * np.exp(1 - 400 / np.maximum(400 - np.maximum(z_km - 95, 0) ** 2, 1))  # (7)

    counts: list[Floats] = []
    masses: list[Floats] = []
    for gas in (_NITROGEN, _ATOMIC_OXYGEN, _OXYGEN, _ARGON, _HELIUM):
        if gas is _NITROGEN:
            thinning = settling_per_km * np.where(z_km < 100, _AIR_MOLAR_MASS, gas.molar_mass)
        else:
            count = _midpoints(np.sum(counts[: gas.diffuses_through], axis=0))
            mass = _midpoints(np.sum(masses[: gas.diffuses_through], axis=0))
            mixed = settling_per_km * np.where(z_km < 100, _AIR_MOLAR_MASS, mass / count)
            separate = settling_per_km * gas.molar_mass + gas.thermal_diffusion * warming_per_km
            molecular_m2_s = gas.diffusion[0] / count * (temperature_k / 273.15) ** gas.diffusion[1]
            thinning = (molecular_m2_s * separate + eddy_m2_s * mixed) / (molecular_m2_s + eddy_m2_s)
            thinning += _transport_per_km(gas, z_km)
        depth = np.concatenate([[0.0], np.cumsum(thinning) * _QUADRATURE_STEP_KM])
        counts.append(gas.count_at_86_km * edge_temperature_k[0] / edge_temperature_k * np.exp(-depth))
        masses.append(gas.molar_mass * counts[-1])
    return edges_km, np.log(np.sum(masses, axis=0) / _AVOGADRO)


def _midpoints(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def msis_density_kg_m3(*place: Any, version: str, **indices: Any) -> Floats:
    """The mass densities that `pymsis.calculate` gives for these arguments."""
    import pymsis

    folder = getattr(pymsis.msis, "_MSIS_PARAMETER_PATH", None)
    if isinstance(folder, str) and not folder.isascii():
        vars(pymsis.msis)["_MSIS_PARAMETER_PATH"] = os.fsencode(folder)  # bytes reach Fortran as they are
    try:
        # Only the old version prints.
        with _fortran_silenced(pymsis.msis00f.__file__) if version == "00" else nullcontext():
            output = pymsis.calculate(*place, version=version, **indices)
    except UnicodeError:
        raise ComputationError(
            f"pymsis cannot run from {Path(pymsis.__file__).parent}; install it under a path in plain ASCII"
        ) from None
    return output[..., pymsis.Variable.MASS_DENSITY].ravel().astype(float)


@contextmanager
def _fortran_silenced(library: str) -> Iterator[None]:
    with _redirecting, Path(os.devnull).open("wb") as nowhere, ExitStack() as undo:
        with suppress(OSError):  # standard output may be closed
            saved = os.dup(_STANDARD_OUTPUT)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, _STANDARD_OUTPUT)
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        yield
        # Fortran holds lines back when standard output is a file, and would write them at exit.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(library)._gfortran_flush_i4(None)
