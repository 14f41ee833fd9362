"""The corridor's arcs, cut at stations of equal progress."""

from typing import NamedTuple

import numpy as np

from guidance.arrays import Columns, Floats
from guidance.errors import InputError
from guidance.onboard.surface import Progress, progress_at

_STENCIL = 4  # nodes of the cubic that interpolates along an arc


class Samples(NamedTuple):
    """The arcs that cross one station. Inputs are in the order of guidance.onboard.surface."""

    inputs: Floats
    control_rad: Floats
    gradient: Floats  # by the inputs, at constant progress
    cost: Floats  # of a control error while passing the station, in J/m^2 per rad^2
    duration_s: Floats  # of that passage


def inputs_of(paths: Columns) -> Floats:
    """The law's five inputs at every node."""
    names = ("log_drag_scale", "log_lift_to_drag_scale", "speed_m_s", "flight_path_angle_deg", "altitude_m")
    return np.column_stack([paths[name] for name in names]) * np.array([1, 1, 1, np.pi / 180, 1])


def progress_for(paths: Columns, stations: int, speed_weight: float, log_speed_weight: float) -> Progress:
    """A blend of the range flown and the speed lost, running from 0 at entry to `stations` - 1 at the target.

    The control swings through 100 degrees at the pull-out. At a fixed range that swing is a step whose
    place depends on the entry; counting lost speed as progress draws it out and lines the paths up.
    """
    range_m, speed = paths["range_m"], paths["speed_m_s"]
    entry_speed, target_speed = (
        float(np.median(speed[range_m == end])) for end in (range_m.min(), range_m.max())
    )
    shape = Progress(
        0.0,
        1.0 / float(range_m.max()),
        speed_weight / (entry_speed - target_speed),
        log_speed_weight / np.log(entry_speed / target_speed),
    )
    start = progress_at(shape, 0.0, float(speed[range_m == 0].max()))
    stretch = (stations - 1) / (progress_at(shape, float(range_m.max()), target_speed) - start)
    return Progress(-start * stretch, *(float(term * stretch) for term in shape[1:]))


class Stations:
    """Interpolates on demand, since all the stations together would be several times the data."""

    def __init__(self, paths: Columns, progress: Progress) -> None:
        speed = paths["speed_m_s"].astype(float)
        self._progress = progress_at(progress, paths["range_m"], speed)
        self._first = np.flatnonzero(np.diff(paths["arc"], prepend=-1))
        self._last = np.append(self._first[1:], len(speed)) - 1
        within = np.diff(paths["arc"]) == 0
        if (np.diff(self._progress)[within] <= 0).any():
            raise InputError("progress falls along some arcs; lower fit.speed_weight or fit.log_speed_weight")
        self._range_m = paths["range_m"]
        # An arc from the entry or to the target also serves the few stations just beyond that end.
        ends = paths["range_m"][self._first] == 0, paths["range_m"][self._last] == paths["range_m"].max()
        self._from = np.where(ends[0], -np.inf, self._progress[self._first])
        self._to = np.where(ends[1], np.inf, self._progress[self._last])
        self._span = float(np.ptp(self._progress)) + 1.0
        self._key = (
            np.cumsum(np.diff(paths["arc"], prepend=paths["arc"][0]) != 0) * self._span + self._progress
        )
        range_per_speed = (progress.per_m_s + progress.per_log_speed / speed) / progress.per_m
        self._values = np.column_stack(
            [
                inputs_of(paths),
                np.radians(paths["control_deg"]),
                np.radians(paths["control_deg_per_log_drag_scale"]),
                np.radians(paths["control_deg_per_log_lift_to_drag_scale"]),
                np.radians(
                    paths["control_deg_per_speed_m_s"] + paths["control_deg_per_range_m"] * range_per_speed
                ),
                paths["control_deg_per_angle_deg"],
                np.radians(paths["control_deg_per_altitude_m"]),
                np.log(paths["control_cost_j_m3_per_rad2"]),
            ]
        )
        # At an exact target the gradient is infinite; the node before stands in.
        gradients = self._values[:, 6:11]
        unbounded = np.flatnonzero(~np.isfinite(gradients).all(axis=1))
        gradients[unbounded] = gradients[unbounded - 1]

    def at(self, station: float) -> Samples:
        arcs = np.flatnonzero((self._from <= station) & (station < self._to))
        after = np.searchsorted(self._key, arcs * self._span + station)
        start = np.clip(after - _STENCIL // 2, self._first[arcs], self._last[arcs] - _STENCIL + 1)
        rows = start[:, None] + np.arange(_STENCIL)
        offsets = self._progress[rows] - station
        weights = np.ones_like(offsets)
        for shift in range(1, _STENCIL):
            other = np.roll(offsets, shift, axis=1)
            weights *= other / (other - offsets)
        values = np.einsum("ar,arc->ac", weights, self._values[rows])
        length_m = np.ptp(self._range_m[rows], axis=1) / np.ptp(offsets, axis=1)
        cost = 0.5 * np.exp(values[:, 11]) * length_m
        return Samples(values[:, :5], values[:, 5], values[:, 6:11], cost, length_m / values[:, 2])
