"""Busemann, Vinh and Culp. The paper has laws but no numbers, so nothing here is printed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from guidance.model.chapman import Chapman, ChapmanState, Polar
from guidance.model.spatial import RotatingPlanet, spatial_rates
from skipline.verify.check import OWN, Check
from skipline.verify.solving import solved

_SKIP, _GLIDE = "contensou-skip", "glide-footprint"
_EXACT = "Here the law is exact, so its flight must equal the collocation optimum, which is the reference."
_APPROXIMATE = (
    "Here the law is approximate, and the difference is what it loses against the collocation optimum. "
    "No source gives a tolerance; this one only guards against a change for the worse."
)


def equations() -> Iterator[Check]:
    random = np.random.default_rng(1974)
    for exponent in (2.0, 1.5, 3.0):
        gap = max(_gap_to_dimensional(Polar(exponent), random) for _ in range(100))
        yield Check(
            f"Largest gap to (2.1) over 100 states, polar exponent {exponent:g}",
            gap,
            reference=0,
            tolerance=1e-9,
            kind=OWN,
        )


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


def skip() -> Iterator[Check]:
    reduced, exact = solved(_SKIP, {"gravity": False}), solved(_SKIP)
    law, steady = reduced.laws["contensou"], exact.laws["best_glide"]
    yield Check("No gravity: A5 of (4.9)", law["a5"], reference=6.615221, tolerance=2e-6)
    for way, figures in (("law", law), ("optimum", reduced.summary)):
        for field, reference in (
            ("speed_ratio", 0.845523),
            ("exit_u", 0.721064),
            ("entry_lift", 1.385879),
            ("exit_lift", 0.555447),
            ("peak_z", 0.232499),
        ):
            yield Check(
                f"No gravity, {way}: {field.replace('_', ' ')}",
                figures[field],
                reference=reference,
                tolerance=2e-6,
            )
    even = solved(_SKIP, {"gravity": False, "exit.flight_path_angle": "8 deg"})
    yield Check("No gravity, exit at 8 deg: A5", even.laws["contensou"]["a5"], reference=0, tolerance=2e-6)
    yield Check(
        "No gravity, exit at 8 deg: speed ratio", even.speed_ratio, reference=0.830134, tolerance=2e-6
    )
    for name, value, reference in (
        ("Optimum: speed ratio", exact.speed_ratio, 0.833198),
        ("Optimum: exit u", exact.exit_u, 0.700196),
        ("Optimum: arc", exact.arc_length, 0.120902),
        ("Optimum: peak z", exact.peak_z, 0.26353),
        ("Lift 1: exit angle (deg)", steady["exit_flight_path_angle_deg"], 6.88231),
        ("Lift 1: speed ratio", steady["speed_ratio"], 0.825851),
        ("Lift 1: exit u", steady["exit_u"], 0.685514),
        ("Lift 1: peak z", steady["peak_z"], 0.29254),
    ):
        yield Check(name, value, reference=reference, tolerance=1e-5)
    turn = solved(_SKIP, {"gravity": False, "exit.heading": "10 deg", "vehicle.polar_exponent": 1.5})
    placed = solved(_SKIP, {"exit.longitude": "7 deg", "exit.latitude": "0.5 deg"})
    for name, optimum, key, loss in (
        ("Contensou's law (4.9)", exact, "contensou", 1e-4),
        ("Free-range law (4.18)", exact, "free_range", 0.01),
        ("General law (5.14)", exact, "general", 0.01),
        ("General law, to a point aside", placed, "general", 0.01),
        ("Free-range law, 10 deg turn, Newtonian, no gravity", turn, "free_range", 1e-6),
    ):
        yield Check(
            f"{name}: speed ratio",
            optimum.summary[f"{key}_law_speed_ratio"] or "misses the exit",
            reference=round(optimum.speed_ratio, 7),
            tolerance=loss,
            note=_EXACT if optimum is turn else _APPROXIMATE,
            kind=OWN,
        )


def glide() -> Iterator[Check]:
    for ratio, ends, banks, steady_bank, steady_end, spherical in (
        (1.0, (0.199986, 1.06386, 0.96363), (61.25, 42.87, 23.64), 43.34, 0.180813, 0.191888),
        (1.5, (0.429945, 1.57397, 1.26594), (60.66, 40.60, 18.99), 41.50, 0.381510, 0.396570),
    ):
        keys, name = {"vehicle.lift_to_drag": ratio, "outline": False}, f"E = {ratio:g}"
        fave, sphere = solved(_GLIDE, keys), solved(_GLIDE, keys | {"glide": "spherical"})
        for way, figures in (("optimum", fave.summary), ("Fave's law", fave.summary["law"])):
            for angle, reference in zip(("latitude", "longitude", "heading"), ends, strict=True):
                yield _angle(f"{name}, {way}: {angle}", figures[f"final_{angle}_deg"], reference)
        path = fave.history[::-1]
        for u, reference in zip((0.9, 0.5, 0.1), banks, strict=True):
            bank = np.interp(u, path["chapman_u"], path["bank_deg"])
            yield Check(f"{name}: bank at u = {u}", bank, reference=reference, tolerance=0.01, unit="deg")
        yield Check(
            f"{name}: best constant bank",
            fave.best_constant_bank_deg,
            reference=steady_bank,
            tolerance=0.01,
            unit="deg",
        )
        yield _angle("Its latitude", fave.constant_bank_latitude_deg, steady_end)
        yield _angle(f"{name}, sphere, optimum: latitude", sphere.final_latitude_deg, spherical)
        yield _angle(f"{name}, sphere, law: latitude", sphere.law_latitude_deg, spherical)
    for polar, exponent in (("parabolic", 2), ("Newtonian", 1.5)):
        level = solved(_GLIDE, {"glide": "level", "vehicle.polar_exponent": exponent, "outline": False})
        optimum = round(math.radians(level.final_latitude_deg), 6)
        name = f"Constant-altitude law (4.35), {polar}: latitude"
        yield replace(_angle(name, level.law_latitude_deg, optimum), note=_EXACT, kind=OWN)


def _angle(name: str, degrees: float, reference_rad: float) -> Check:
    return Check(name, math.radians(degrees), reference=reference_rad, tolerance=1e-5, unit="rad")
