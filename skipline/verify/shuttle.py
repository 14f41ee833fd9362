"""The shuttle's cross-range: Lee (2006) and Betts (2001)."""

from collections.abc import Iterator

from skipline.api.trajectory import Trajectory
from skipline.readers.units import HEAT_RATE
from skipline.verify.check import INDEPENDENT, OWN, Check
from skipline.verify.solving import published, solved

_LEE, _BETTS = "shuttle-crossrange", "shuttle-betts"
_RATE_UNIT = "BTU/ft^2/s"
_ROUNDING = (
    "The scenario reads the printed drag coefficient 2.40 as 2.04. The remaining gap is the rounding of "
    "Lee's coefficients: the last rows, with Betts's unrounded ones, come closest to the printed results."
)
_MISPRINT = "Taken as printed, the drag coefficient gives a quarter less cross-range than Lee reports."
_MASS = "With Betts's mass the limited case is further from Lee's results, so Lee's own mass is kept."
_BANK = "The paper gives the bank's size only, and roughly."


def lee() -> Iterator[Check]:
    betts = published(_BETTS).vehicle.tree()
    mass, as_printed = {"vehicle.mass": betts["mass"]}, {"vehicle.drag_quadratic": 2.4}
    unrounded = {f"vehicle.{key}": value for key, value in betts.items() if key.startswith(("lift", "drag"))}
    limits: tuple[tuple[str, dict[str, str], tuple[float, float]], ...] = (
        ("no limit", {}, (-37, 2370)),
        ("limited", {"limits.heat_rate": "794.986 kW/m^2"}, (-34.64, 2590)),
    )
    for reading, overrides, references, note in (
        ("Scenario", {}, ((-36.908, 2367.8), (-34.590, 2586.5)), _ROUNDING),
        ("Drag 2.40", as_printed, ((-27.831, 2177.4), (-26.218, 2313.8)), _MISPRINT),
        ("Drag 2.40, Betts's mass", as_printed | mass, ((-27.851, 2169.9), (-26.617, 2290.8)), _MISPRINT),
        ("Betts's mass", mass, ((-36.931, 2360.7), (-35.137, 2567.9)), _MASS),
        ("Unrounded coefficients", unrounded, ((-37.023, 2370.4), (-34.666, 2590.4)), _ROUNDING),
    ):
        for (case, limit, printed), reference in zip(limits, references, strict=True):
            optimum = solved(_LEE, overrides | limit)
            yield from _end(f"{reading}, {case}", optimum, printed, reference, note)
            if not overrides:
                yield from _details(optimum, bool(limit))


def betts() -> Iterator[Check]:
    note = "Betts flies north, so his latitudes are positive."
    free, limited = solved(_BETTS), solved(_BETTS, {"limits.heat_rate": f"70 {_RATE_UNIT}"})
    yield from _end("No limit", free, (-34.1412, 2008.59), (-34.14118, 2008.59), note)
    yield _peak(free, 167.3)
    yield from _end("Limited", limited, (-30.6255, 2198.67), (-30.6254, 2198.66), note)
    yield _peak(limited, 70.0, is_limit=True)


def _end(
    name: str, optimum: Trajectory, printed: tuple[float, float], reference: tuple[float, float], note: str
) -> Iterator[Check]:
    rows = ("latitude", optimum.final_latitude_deg, 0.002, "deg"), ("time", optimum.flight_time_s, 0.5, "s")
    for (label, value, tolerance, unit), stated, known in zip(rows, printed, reference, strict=True):
        yield Check(
            f"{name}: {label}",
            value,
            printed=stated,
            reference=known,
            tolerance=tolerance,
            unit=unit,
            note=note,
        )


def _details(optimum: Trajectory, is_limited: bool) -> Iterator[Check]:
    longitude, bank, attack, rate = (
        (114.78, -54.0, 25.9, 70.0) if is_limited else (98.78, -111.7, 18.8, 130.4)
    )
    printed, note = (None, "") if is_limited else (-115, _BANK)
    yield Check(
        "Its final longitude", optimum.final_longitude_deg, reference=longitude, tolerance=0.01, unit="deg"
    )
    yield Check(
        "Its first bank",
        optimum.entry_bank_deg,
        printed=printed,
        reference=bank,
        tolerance=0.1,
        unit="deg",
        note=note,
    )
    yield Check("Its least attack", optimum.least_attack_deg, reference=17.1, tolerance=0.1, unit="deg")
    yield Check("Its most attack", optimum.most_attack_deg, reference=attack, tolerance=0.1, unit="deg")
    yield _peak(optimum, rate, is_limited)


def _peak(optimum: Trajectory, reference: float, is_limit: bool = False) -> Check:
    rate = optimum.peak_heat_rate_w_m2 / HEAT_RATE.factor(_RATE_UNIT)
    return Check(
        "Its peak heat rate",
        rate,
        reference=reference,
        tolerance=0.1,
        unit=_RATE_UNIT,
        kind=OWN if is_limit else INDEPENDENT,
    )
