"""The shuttle's cross-range: Lee (2006) and Betts (2001)."""

from skipline.api.trajectory import Trajectory
from skipline.readers.units import HEAT_RATE
from skipline.verification.check import Figure, Figures
from skipline.verification.solving import published, solved

_LEE, _BETTS = "shuttle-crossrange", "shuttle-betts"
_RATE_UNIT = "BTU/ft^2/s"


def lee() -> Figures:
    betts = published(_BETTS).vehicle.tree()
    mass, as_printed = {"vehicle.mass": betts["mass"]}, {"vehicle.drag_quadratic": 2.4}
    unrounded = {f"vehicle.{key}": value for key, value in betts.items() if key.startswith(("lift", "drag"))}
    for reading, overrides in (
        ("Scenario", {}),
        ("Drag 2.40", as_printed),
        ("Drag 2.40, Betts's mass", as_printed | mass),
        ("Betts's mass", mass),
        ("Unrounded coefficients", unrounded),
    ):
        for case, limit in (("no limit", {}), ("limited", {"limits.heat_rate": "794.986 kW/m^2"})):
            optimum = solved(_LEE, overrides | limit)
            yield from _end(f"{reading}, {case}", optimum)
            if not overrides:
                yield "Its final longitude", optimum.final_longitude_deg
                yield "Its first bank", optimum.entry_bank_deg
                yield "Its least attack", optimum.least_attack_deg
                yield "Its most attack", optimum.most_attack_deg
                yield _peak(optimum)


def betts() -> Figures:
    for name, limit in (("No limit", {}), ("Limited", {"limits.heat_rate": f"70 {_RATE_UNIT}"})):
        optimum = solved(_BETTS, limit)
        yield from _end(name, optimum)
        yield _peak(optimum)


def _end(name: str, optimum: Trajectory) -> Figures:
    yield f"{name}: latitude", optimum.final_latitude_deg
    yield f"{name}: time", optimum.flight_time_s


def _peak(optimum: Trajectory) -> Figure:
    return Figure("Its peak heat rate", optimum.peak_heat_rate_w_m2 / HEAT_RATE.factor(_RATE_UNIT))
