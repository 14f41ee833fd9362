"""Busemann, Vinh and Culp. The paper has laws but no numbers, so nothing here is printed."""

import math
from typing import Any

import numpy as np

from guidance.model.chapman import Chapman, ChapmanState, Polar
from guidance.model.spatial import RotatingPlanet, spatial_rates
from skipline.verification.check import Figure, Figures
from skipline.verification.solving import solved

_SKIP, _GLIDE = "contensou-skip", "glide-footprint"


def equations() -> Figures:
    random = np.random.default_rng(1974)
    for exponent in (2.0, 1.5, 3.0):
        gap = max(_gap_to_dimensional(Polar(exponent), random) for _ in range(100))
        yield f"Largest gap to (2.1) over 100 states, polar exponent {exponent:g}", gap


def _gap_to_dimensional(polar: Polar, random: np.random.Generator) -> float:
    """Between the rates by arc of u and the four angles, and those that the dimensional equations give."""
    model, planet, altitude_m = Chapman(900.0, 1.5), RotatingPlanet(6.371e6, 9.81, 0.0), 6e4
    state = ChapmanState(random.uniform(-8, 0), random.uniform(0.05, 2), *random.uniform(-1, 1, 4))
    lift, bank = random.uniform(-3, 3, 2)
    radius_m = planet.radius_m + altitude_m
    orbital = planet.surface_gravity_m_s2 * planet.radius_m**2 / radius_m
    speed = math.sqrt(state.u * orbital) / math.cos(state.angle)
    unit_lift = model.pressure(math, state) * speed**2 / radius_m
    angles: Any = [
        (math.sin(each), math.cos(each)) for each in (state.angle, state.latitude, state.heading, bank)
    ]
    forces = unit_lift * lift, unit_lift * polar.drag(lift) / model.lift_to_drag
    braking, turn, climb, *over_ground = spatial_rates(planet, speed, altitude_m, *angles, *forces)  # type: ignore[call-arg]
    u_rate = state.u * (2 * braking / speed - 2 * math.tan(state.angle) * turn + climb / radius_m)
    by_time = np.array([-model.beta_r * climb / radius_m, u_rate, turn, *over_ground])
    rates = model.rates(math, state, lift * math.cos(bank), lift * math.sin(bank), polar.drag(lift))
    return float(np.abs(by_time * radius_m / (speed * math.cos(state.angle)) - rates).max())


def skip() -> Figures:
    reduced, exact = solved(_SKIP, {"gravity": False}), solved(_SKIP)
    law, steady = reduced.laws["contensou"], exact.laws["best_glide"]
    yield "No gravity: A5 of (4.9)", law["a5"]
    for way, figures in (("law", law), ("optimum", reduced.summary)):
        for field in ("speed_ratio", "exit_u", "entry_lift", "exit_lift", "peak_z"):
            yield f"No gravity, {way}: {field.replace('_', ' ')}", figures[field]
    even = solved(_SKIP, {"gravity": False, "exit.flight_path_angle": "8 deg"})
    yield "No gravity, exit at 8 deg: A5", even.laws["contensou"]["a5"]
    yield "No gravity, exit at 8 deg: speed ratio", even.speed_ratio
    yield "Optimum: speed ratio", exact.speed_ratio
    yield "Optimum: exit u", exact.exit_u
    yield "Optimum: arc", exact.arc_length
    yield "Optimum: peak z", exact.peak_z
    yield "Lift 1: exit angle (deg)", steady["exit_flight_path_angle_deg"]
    for field in ("speed_ratio", "exit_u", "peak_z"):
        yield f"Lift 1: {field.replace('_', ' ')}", steady[field]
    turn = solved(_SKIP, {"gravity": False, "exit.heading": "10 deg", "vehicle.polar_exponent": 1.5})
    placed = solved(_SKIP, {"exit.longitude": "7 deg", "exit.latitude": "0.5 deg"})
    for name, optimum, key in (
        ("Contensou's law (4.9)", exact, "contensou"),
        ("Free-range law (4.18)", exact, "free_range"),
        ("General law (5.14)", exact, "general"),
        ("General law, to a point aside", placed, "general"),
        ("Free-range law, 10 deg turn, Newtonian, no gravity", turn, "free_range"),
    ):
        ratio = optimum.summary[f"{key}_law_speed_ratio"] or "misses the exit"
        yield Figure(f"{name}: speed ratio", ratio, reference=round(optimum.speed_ratio, 7))


def glide() -> Figures:
    for ratio in (1.0, 1.5):
        keys, name = {"vehicle.lift_to_drag": ratio, "outline": False}, f"E = {ratio:g}"
        fave, sphere = solved(_GLIDE, keys), solved(_GLIDE, keys | {"glide": "spherical"})
        for way, figures in (("optimum", fave.summary), ("Fave's law", fave.summary["law"])):
            for angle in ("latitude", "longitude", "heading"):
                yield f"{name}, {way}: {angle}", math.radians(figures[f"final_{angle}_deg"])
        path = fave.history[::-1]
        for u in (0.9, 0.5, 0.1):
            yield f"{name}: bank at u = {u}", np.interp(u, path["chapman_u"], path["bank_deg"])
        yield f"{name}: best constant bank", fave.best_constant_bank_deg
        yield "Its latitude", math.radians(fave.constant_bank_latitude_deg)
        yield f"{name}, sphere, optimum: latitude", math.radians(sphere.final_latitude_deg)
        yield f"{name}, sphere, law: latitude", math.radians(sphere.law_latitude_deg)
    for polar, exponent in (("parabolic", 2), ("Newtonian", 1.5)):
        level = solved(_GLIDE, {"glide": "level", "vehicle.polar_exponent": exponent, "outline": False})
        name, optimum_rad = (
            f"Constant-altitude law (4.35), {polar}: latitude",
            math.radians(level.final_latitude_deg),
        )
        yield Figure(name, math.radians(level.law_latitude_deg), reference=round(optimum_rad, 6))
