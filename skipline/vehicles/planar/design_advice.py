"""What to tell a user whose planar design missed its goal, from the flights that failed."""

import decimal

import numpy as np

from guidance.arrays import Floats
from sim.planar.trials import Trial

_ENTRY_KEYS = ("corridor.speed", "corridor.flight_path_angle", "corridor.altitude")
_MORE_DATA = "raise design.rounds or corridor.cases"
_ASIDE = 0.2  # of the box's width: failures whose mean lies further from its middle are on one side


def rounded_up(value: float) -> str:
    """To two digits, so that a tolerance set to it is enough."""
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):
        return f"{+decimal.Decimal(float(value)):f}"


def advice_after(trial: Trial) -> str:
    failed, lost = trial.strain > 1, np.isinf(trial.speed_miss_m_s)
    speed, altitude, heat, load = (trial.used > 1) & ~lost

    def most(values: Floats) -> str:
        return "" if lost.all() else rounded_up(np.quantile(values[~lost], 0.99, method="higher"))

    causes = [
        (lost, "did not arrive", _MORE_DATA),
        (
            speed,
            "missed the speed",
            f"{_MORE_DATA}, or allow design.speed_tolerance = {most(trial.speed_miss_m_s)} m/s",
        ),
        (
            altitude,
            "missed the altitude",
            f"{_MORE_DATA}, or allow design.altitude_tolerance = {most(trial.altitude_miss_m)} m",
        ),
        (
            heat & ~speed & ~altitude,
            "took too much heat",
            "lower corridor.margin, or allow "
            f"design.heat_tolerance = {most(100 * trial.heat_excess_share)} %",
        ),
        (load, "passed the load limit", "raise corridor.load_margin"),
    ]
    found = sorted((cause for cause in causes if cause[0].any()), key=lambda cause: -cause[0].sum())
    counts = ", ".join(f"{flights.sum():,} {deed}" for flights, deed, _ in found)
    return f"of {failed.sum():,} that failed, {counts}; {_side_text(trial.entries, failed)}{found[0][2]}"


def _side_text(entries: Floats, failed: np.ndarray) -> str:
    places = (entries - entries.mean(axis=0)) / np.maximum(np.ptp(entries, axis=0), 1e-300)
    offsets = places[failed].mean(axis=0)
    axis = int(np.abs(offsets).argmax())
    if abs(offsets[axis]) < _ASIDE:
        return ""
    return (
        f"they lie at the {'high' if offsets[axis] > 0 else 'low'} end of {_ENTRY_KEYS[axis]}, so narrow it, "
    )
