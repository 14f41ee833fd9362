"""The banked capsule against flights that were flown, and against a peer's result for one."""

import numpy as np

from skipline.api.fly import fly
from skipline.verification.check import Figures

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


def capsules() -> Figures:
    bank = {
        "times": [f"{time} s" for time in _MSL_BANK_DEG],
        "angles": [f"{angle} deg" for angle in _MSL_BANK_DEG.values()],
    }
    msl = fly("msl", overrides={"guidance.bank": bank, **_MSL_PARACHUTE})
    yield "MSL: peak load", msl.peak_load_g
    yield "MSL: time of the peak", float(msl.history.time_s[msl.history.load_g.idxmax()])
    yield "MSL: distance from the flown end", msl.miss_distance_m / 1e3

    load_g = fly("apollo-11", overrides={"guidance.bank": "0 deg"}).history.load_g.to_numpy()
    yield (
        "Apollo 11: first peak of the load",
        float(load_g[np.argmax((np.diff(load_g) < 0) & (load_g[:-1] > 1))]),
    )

    stardust = fly("stardust", overrides={"heating.convective_coefficient": "1.7623e-4 kg^0.5/m"})
    yield "Stardust: peak load", stardust.peak_load_g
    yield "Stardust: peak convective heat rate", stardust.peak_heat_rate_w_m2 / 1e4
