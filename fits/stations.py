"""The corridor's arcs, cut at stations of equal progress."""

from typing import NamedTuple

import numpy as np

from fits.arcs import SPEED_INPUT, TrainingArcs
from guidance.arrays import Floats
from guidance.onboard.surface import ProgressVariable, progress_at
from guidance.runtime.errors import InputError

_STENCIL = 4  # nodes of the cubic that interpolates along an arc
_FURTHEST_STENCILS = 2.0  # beyond the end of an arc that missed the target's speed; the cubic then runs wild


class Samples(NamedTuple):
    """The arcs that cross one station."""

    inputs: Floats
    control_rad: Floats
    gradient: Floats  # by the inputs, at constant progress
    cost: Floats  # of a control error while passing the station, in J/m^2 per rad^2
    duration_s: Floats  # of that passage


def progress_for(
    arcs: TrainingArcs, stations: int, speed_weight: float, log_speed_weight: float
) -> ProgressVariable:
    """A blend of the range flown and the speed lost, running from 0 at entry to `stations` - 1 at the target.

    The control swings through 100 degrees at the pull-out. At a fixed range that swing is a step whose
    place depends on the entry; counting lost speed as progress draws it out and lines the paths up.
    """
    if arcs.progress:
        return ProgressVariable(*(term * (stations - 1) for term in arcs.progress))
    range_m, speed = arcs.range_m, arcs.speed_m_s
    entry_speed, target_speed = (
        float(np.median(speed[range_m == end])) for end in (range_m.min(), range_m.max())
    )
    shape = ProgressVariable(
        0.0,
        1.0 / float(range_m.max()),
        speed_weight / (entry_speed - target_speed),
        log_speed_weight / np.log(entry_speed / target_speed),
    )
    start = progress_at(shape, 0.0, float(speed[range_m == 0].max()))
    stretch = (stations - 1) / (progress_at(shape, float(range_m.max()), target_speed) - start)
    return ProgressVariable(-start * stretch, *(float(term * stretch) for term in shape[1:]))


def gradient_at_constant_progress(arcs: TrainingArcs, progress: ProgressVariable) -> Floats:
    """Where the speed is an input, more of it at the same progress also means more range."""
    gradient = arcs.gradient.astype(float)
    if SPEED_INPUT in arcs.input_names:
        range_per_speed = (
            progress.per_m_s + progress.per_log_speed / arcs.speed_m_s.astype(float)
        ) / progress.per_m
        gradient[:, arcs.input_names.index(SPEED_INPUT)] += arcs.control_rad_per_m * range_per_speed
    return gradient


class Stations:
    """Interpolates on demand, since all the stations together would be several times the data."""

    def __init__(self, arcs: TrainingArcs, progress: ProgressVariable) -> None:
        speed = arcs.speed_m_s.astype(float)
        self._progress = progress_at(progress, arcs.range_m, speed)
        self._first = np.flatnonzero(np.diff(arcs.arc, prepend=-1))
        self._last = np.append(self._first[1:], len(speed)) - 1
        within = np.diff(arcs.arc) == 0
        if (np.diff(self._progress)[within] <= 0).any():
            raise InputError("progress falls along some arcs; lower fit.speed_weight or fit.log_speed_weight")
        # An arc from the entry or to the target also serves the few stations just beyond that end.
        place = progress_at(arcs.progress, arcs.range_m, speed).round(4) if arcs.progress else arcs.range_m
        self._from = np.where(place[self._first] <= 0, -np.inf, self._progress[self._first])
        ends = self._progress[self._last]
        beyond = _FURTHEST_STENCILS * (ends - self._progress[self._last - _STENCIL + 1])
        self._to = np.where(place[self._last] == place.max(), ends + beyond, ends)
        self._span = float(np.ptp(self._progress)) + 1.0
        self._key = np.cumsum(np.diff(arcs.arc, prepend=arcs.arc[0]) != 0) * self._span + self._progress
        self._range_m, self._speed_m_s = arcs.range_m, speed
        self._inputs, self._control_rad = arcs.inputs, arcs.control_rad
        self._log_cost = np.log(arcs.cost_j_m3_per_rad2)
        self._gradient = gradient_at_constant_progress(arcs, progress)
        # At an exact target the gradient is infinite; the node before stands in.
        unbounded = np.flatnonzero(~np.isfinite(self._gradient).all(axis=1))
        self._gradient[unbounded] = self._gradient[unbounded - 1]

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

        def here(values: Floats) -> Floats:
            return np.asarray(np.einsum("ar,ar...->a...", weights, values[rows]))

        length_m = np.ptp(self._range_m[rows], axis=1) / np.ptp(offsets, axis=1)
        return Samples(
            inputs=here(self._inputs),
            control_rad=here(self._control_rad),
            gradient=here(self._gradient),
            cost=0.5 * np.exp(here(self._log_cost)) * length_m,
            duration_s=length_m / here(self._speed_m_s),
        )
