"""The fitted feedback of a law: in memory, as compiled code reads it, and as its file stores it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fits.arcs import SPEED_INPUT
from fits.chebyshev import control_from
from fits.law_file import Contents, numbers
from guidance.arrays import Floats
from guidance.compiled.cubic_blocks import DOUBLE_BLOCK, SINGLE_BLOCK
from guidance.compiled.gather import aligned
from guidance.onboard.surface import (
    USUAL_DEGREE,
    ControlRange,
    ProgressVariable,
    Surface,
    divisor,
    frame_values,
    progress_at,
    whole_blocks,
)
from guidance.runtime.formats import check_shape

_VERSION_1_INPUTS = (
    "log_drag_scale",
    "log_lift_to_drag_scale",
    "speed_m_s",
    "flight_path_angle_rad",
    "altitude_m",
)
_MOST_STATIONS = 1_000_000
_MOST_COEFFICIENTS = 6_000_000  # once every segment is padded to the longest
_HIGHEST_ORDER = 20
_MOST_SUMMED_IN_SINGLE_RAD = 500.0  # the terms' sizes together; rounding then errs by under 0.002 deg


@dataclass(frozen=True, eq=False)
class Feedback:
    """The control as a function of progress and the inputs that it names; see guidance.onboard.surface."""

    progress: ProgressVariable
    breaks: np.ndarray  # whole values of progress at which segments meet, from 0
    cubics: tuple[np.ndarray, ...]  # for each segment, float32 (4, the frame and its leading terms)
    orders: np.ndarray  # (terms, inputs), each term after the ones that divide it
    control_range: ControlRange
    input_limit: float = 1.0
    squares_speed: bool = False
    input_names: tuple[str, ...] = _VERSION_1_INPUTS

    @property
    def frame_values(self) -> int:
        return frame_values(len(self.input_names))

    @property
    def table_bytes(self) -> int:
        return sum(cubics.nbytes for cubics in self.cubics) + self.orders.size + 4 * len(self.breaks)

    def control_rad(self, range_m: Floats, inputs: Floats, speed_m_s: Floats | None = None) -> Floats:
        """At many points, for judging a fit. Flights use the compiled `surface`.

        `speed_m_s` is for a law whose inputs do not include the speed.
        """
        if speed_m_s is None:
            speed_m_s = inputs[:, self.input_names.index(SPEED_INPUT)]
        along = np.clip(progress_at(self.progress, range_m, speed_m_s), 0, self.breaks[-1])
        segments = np.minimum(np.searchsorted(self.breaks, along, side="right"), len(self.cubics)) - 1
        inputs = inputs ** np.array(
            [1 + (self.squares_speed and name == SPEED_INPUT) for name in self.input_names]
        )
        control = np.empty(len(along))
        for segment in np.unique(segments):
            rows, (start, end) = segments == segment, self.breaks[segment : segment + 2]
            places = (2 * along[rows] - start - end) / (end - start)
            columns = np.vander(places, 4, increasing=True) @ self.cubics[segment]
            control[rows] = control_from(columns, self.orders, inputs[rows], self.input_limit)
        return np.clip(control, self.control_range.lowest_rad, self.control_range.highest_rad)

    @cached_property
    def surface(self) -> Surface:
        terms, lengths = whole_blocks(len(self.orders), SINGLE_BLOCK), np.diff(self.breaks)
        inputs, frame = len(self.input_names), self.frame_values
        at_centre = np.cos(0.5 * np.pi * self.orders).round().prod(axis=1)
        used = [cubics.shape[1] - frame for cubics in self.cubics]
        centres = [
            np.column_stack([cubics[:, :inputs], cubics[:, frame:] @ at_centre[:count]])
            for cubics, count in zip(self.cubics, used, strict=True)
        ]
        matrices = _padded([cubics[:, inputs:frame] for cubics in self.cubics], frame - inputs, SINGLE_BLOCK)
        coefficients = _padded([cubics[:, frame:] for cubics in self.cubics], terms, SINGLE_BLOCK)
        tables = (
            _in_blocks(_padded(centres, inputs + 1, DOUBLE_BLOCK), DOUBLE_BLOCK),
            _in_blocks(np.dstack([matrices, coefficients]).astype(np.float32), SINGLE_BLOCK),
        )
        places = [np.arange(len(lengths)), self.breaks[:-1] + lengths / 2, 2 / lengths, used]
        cells = np.repeat(np.column_stack(places), lengths, axis=0)
        degree = max(int(self.orders.max()), USUAL_DEGREE)
        factors = _factors(self.orders, terms, degree)
        nearly_cancel = np.abs(coefficients[:, 0]).sum(axis=1).max() > _MOST_SUMMED_IN_SINGLE_RAD
        return Surface(
            self.progress,
            cells,
            *tables,
            factors,
            degree,
            float(self.input_limit),
            inputs,
            np.empty(0, np.float64 if nearly_cancel else np.float32),
        )

    def contents(self) -> Contents:
        document = {
            "inputs": list(self.input_names),
            "progress": self.progress._asdict(),
            "control_range": self.control_range._asdict(),
            "clamps_inputs": math.isfinite(self.input_limit),
            "squares_speed": self.squares_speed,
        }
        term_counts = [cubics.shape[1] - self.frame_values for cubics in self.cubics]
        arrays = {
            "breaks": self.breaks.astype("<i4"),
            "term_counts": np.array(term_counts, dtype="<i4"),
            "cubics": np.hstack(self.cubics).astype("<f4"),
            "orders": self.orders.astype("<i1"),
        }
        return Contents(document, arrays)

    @classmethod
    def from_contents(cls, contents: Contents) -> Self:
        document, arrays = contents
        names = list(_VERSION_1_INPUTS) if document["format_version"] == 1 else document["inputs"]
        check_shape(names, [str], "its list of inputs")
        ends = np.cumsum(arrays["term_counts"] + frame_values(len(names)))
        feedback = cls(
            numbers(ProgressVariable, document["progress"]),
            arrays["breaks"].astype(np.int64),
            tuple(np.hsplit(arrays["cubics"].astype(np.float32), ends[:-1])),
            arrays["orders"].astype(np.int64),
            numbers(ControlRange, document["control_range"]),
            1.0 if document["clamps_inputs"] else math.inf,
            bool(document["squares_speed"]),
            tuple(names),
        )
        feedback._check()
        return feedback

    def _check(self) -> None:
        """Compiled code indexes these tables unchecked, so their shapes must agree before it sees them."""
        breaks, cubics, orders = self.breaks, self.cubics, self.orders
        faults = {
            "its terms are out of range": orders.shape[1:] != (len(self.input_names),)
            or not 0 <= orders.min() <= orders.max() <= _HIGHEST_ORDER,
            "its tables disagree in size": breaks.shape != (len(cubics) + 1,)
            or not all(
                len(part) == 4 and 0 < part.shape[1] - self.frame_values <= len(orders) for part in cubics
            ),
            "its segments are out of order": breaks[0] != 0
            or not 0 < np.diff(breaks).min() <= breaks[-1] <= _MOST_STATIONS,
            "it is far too large": len(cubics) * len(orders) > _MOST_COEFFICIENTS,
        }
        for fault, is_found in faults.items():
            if is_found:
                raise ValueError(fault)
        _ = self.surface  # fails if a term lacks the ones that divide it


def _padded(segments: list[np.ndarray], columns: int, block: int) -> Floats:
    """(segment, power, column), with zeros up to whole blocks."""
    padded = np.zeros((len(segments), 4, whole_blocks(columns, block)))
    for row, cubics in zip(padded, segments, strict=True):
        row[:, : cubics.shape[1]] = cubics
    return padded


def _in_blocks(padded: np.ndarray, block: int) -> np.ndarray:
    """A table of `Surface`."""
    table = aligned(padded.nbytes // 8).view(padded.dtype)
    table[:] = padded.reshape(len(padded), 4, -1, block).transpose(0, 2, 1, 3).ravel()
    return table


def _factors(orders: np.ndarray, terms: int, degree: int) -> np.ndarray:
    """Each term as an earlier term times one input's Chebyshev polynomial, in rows of the basis buffer."""
    factors = np.full((terms, 2), terms, dtype=np.uint32)  # row `terms` holds T_0 = 1
    rows = {(0,) * orders.shape[1]: terms}
    for row, term in enumerate(map(tuple, orders.tolist())):
        if any(term):
            last = np.flatnonzero(term)[-1]
            factors[row] = rows[divisor(term)], terms + last * (degree + 1) + term[last]
            rows[term] = row
    return factors
