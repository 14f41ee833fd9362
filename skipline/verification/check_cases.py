"""NASA's NESC check-cases for flight simulations: a sphere dropped or fired, after 30 s."""

from dataclasses import replace
from typing import Any, NamedTuple

from guidance.model.geodesy import position_of
from guidance.model.vectors import added, length
from sim.banked.events import TimeLimit
from skipline.readers.units import FOOT_M
from skipline.scenario import BankedScenario
from skipline.vehicles.banked.kind import BankedKind
from skipline.verification.check import Figures

_DURATION_S = 30.0

_SPHERE = {"radius": "20902255.199 ft", "flattening": 0.0, "j2": 0.0}
_DROPPED = {"altitude": "30000 ft", "speed": "0 ft/s", "flight_path_angle": "0 deg", "azimuth": "0 deg"}
_FIRED = {"altitude": "0 ft", "speed": f"{1000 * 2**0.5} ft/s", "flight_path_angle": "45 deg"}


class _Case(NamedTuple):
    title: str
    sections: dict[str, Any]  # laid over those of the sphere dropped on WGS-84
    latitude_deg: float
    longitude_deg: float


_CASES = (
    _Case("1, no drag", {"vehicle": {"drag_coefficient": 0.0}}, 0.0, 5.74552e-5),
    _Case("4, a round Earth at rest", {"planet": _SPHERE | {"spin": "0 deg/s"}}, 0.0, 0.0),
    _Case("5, a round Earth, turning", {"planet": _SPHERE}, 0.0, 5.34700e-5),
    _Case("6, WGS-84", {}, 0.0, 5.33798e-5),
    _Case("7, a steady wind", {"wind": {"east": "20 ft/s"}}, 0.0, 1.285417e-4),
    _Case("9, fired east", {"entry": _FIRED | {"azimuth": "90 deg"}}, 0.0, 0.06164785),
    _Case("10, fired north", {"entry": _FIRED}, 0.06213563, -7.84759e-5),
)
_SECTIONS: dict[str, dict[str, Any]] = {
    "planet": {"name": "earth"},
    "atmosphere": {"model": "us1976"},
    "wind": {},
    "vehicle": {
        "mass": "1 slug",
        "reference_area": "0.1963495 ft^2",
        "nose_radius": "0.25 ft",
        "drag_coefficient": 0.1,
    },
    "entry": _DROPPED
    | {"latitude": "0 deg", "longitude": "0 deg", "frame": "relative", "horizon": "geodetic"},
}


def spheres() -> Figures:
    for case in _CASES:
        sections = {name: keys | case.sections.get(name, {}) for name, keys in _SECTIONS.items()}
        kind = BankedKind(BankedScenario.from_dict({"problem": "banked-capsule", **sections}))
        model = kind.model()
        finish = model.settings.finish._replace(time_limit=TimeLimit(_DURATION_S))
        end = replace(model, settings=model.settings._replace(finish=finish)).fly(model.inputs.undispersed())
        yield f"Case {case.title}: altitude", float(end["final_altitude_m"][0]) / FOOT_M
        ours = position_of(
            kind.planet, end["final_latitude_deg"][0], end["final_longitude_deg"][0], 0.0, "geodetic"
        )
        theirs = position_of(kind.planet, case.latitude_deg, case.longitude_deg, 0.0, "geodetic")
        yield f"Case {case.title}: off its ground point", float(length(added(ours, theirs, -1.0))) / FOOT_M
