"""The banked capsule against flights that were flown, and against a peer's result for one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from skipline.api.fly import fly
from skipline.scenario import load_scenario
from skipline.verify.check import FLIGHT, Check

# MSL's bank in degrees by the time in s, derived from its flown positions, to within 4 deg.
# fmt: off
_MSL_BANK_DEG = {
    42: 84, 48: 81, 50: 72, 66: 77, 74: 71, 76.5: 44, 81.5: -48, 84: -65, 95.5: -44, 98: -18, 101.5: 43,
    104: 58, 124.5: 48, 126.5: 33, 130: -27, 131.5: -46, 133.5: -53, 137: -47, 139: -30, 141: -22,
    143: -22, 151: -1, 172: -7, 194: 6, 214: -4, 240: 0,
}
# fmt: on
_MSL_PARACHUTE = {  # where it had slowed to 406 m/s
    "target.latitude": "-4.5881 deg",
    "target.latitude_kind": "geocentric",
    "target.longitude": "137.3174 deg",
}
_ALLOWANCE = 0.05


def capsules() -> Iterator[Check]:
    yield from (replace(check, kind=FLIGHT) for check in (*_msl(), *_apollo_11()))
    yield from _stardust()


def _msl() -> Iterator[Check]:
    bank = {
        "times": [f"{time} s" for time in _MSL_BANK_DEG],
        "angles": [f"{angle} deg" for angle in _MSL_BANK_DEG.values()],
    }
    flown = fly(load_scenario("msl", {"guidance.bank": bank, **_MSL_PARACHUTE}))
    note = (
        "The reference is the flight. Its bank is replayed open loop through mean air with no wind. "
        "The lift-to-drag ratio by Mach number was taken from the same flight."
    )
    peak_time_s = float(flown._columns["time_s"][flown._columns["load_g"].argmax()])
    yield _within_allowance("MSL: peak load", flown.peak_load_g, 12.56, "g", note)
    yield Check("MSL: time of the peak", peak_time_s, reference=80.5, tolerance=2.0, unit="s", note=note)
    distance_km = flown.miss_distance_m / 1e3
    yield Check(
        "MSL: distance from the flown end",
        distance_km,
        reference=30,
        relation="at most",
        unit="km",
        note=note,
    )


def _apollo_11() -> Iterator[Check]:
    load_g = fly(load_scenario("apollo-11", {"guidance.bank": "0 deg"}))._columns["load_g"]
    first_peak_g = float(load_g[np.argmax((np.diff(load_g) < 0) & (load_g[:-1] > 1))])
    note = "The reference is the flight. This is lift up through US Standard 1976."
    yield _within_allowance("Apollo 11: first peak of the load", first_peak_g, 6.56, "g", note)


def _stardust() -> Iterator[Check]:
    flown = fly(load_scenario("stardust", {"heating.convective_coefficient": "1.7623e-4 kg^0.5/m"}))
    note = (
        "The reference is the result of AMAT 2.3.0, not flight data. It has GRAM's mean air where this "
        "has US Standard 1976; both have k = 1.7623e-4."
    )
    yield _within_allowance("Stardust: peak load", flown.peak_load_g, 32.9, "g", note)
    yield _within_allowance(
        "Stardust: peak convective heat rate", flown.peak_heat_rate_w_m2 / 1e4, 719, "W/cm^2", note
    )


def _within_allowance(quantity: str, computed: float, reference: float, unit: str, note: str) -> Check:
    return Check(
        quantity, computed, reference=reference, tolerance=_ALLOWANCE * reference, unit=unit, note=note
    )
