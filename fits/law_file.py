"""The law file: a zip of one JSON document and plain NumPy arrays. Nothing in it is executed."""

import io
import json
import math
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from fits.law import DesignModel, Feedback, Law
from guidance.errors import InputError
from guidance.files import atomic_path, check_format_version
from guidance.model.atmosphere import Atmosphere
from guidance.model.planar import Aerodynamics
from guidance.model.problem import Planet
from guidance.onboard.computer import ControlRange
from guidance.onboard.estimator import FilterTuning
from guidance.onboard.surface import FRAME_VALUES, INPUTS, Progress

FORMAT = "skipline-law"
FORMAT_VERSION = 1
_DOCUMENT = "law.json"
_ENVELOPE = ("range_m", "altitude_low_m", "altitude_high_m", "speed_low_m_s", "speed_high_m_s")
_LARGEST_BYTES = 200_000_000
_MOST_STATIONS = 1_000_000
_HIGHEST_ORDER = 20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError)
_MISSHAPEN = (KeyError, TypeError, ValueError, IndexError, AttributeError)


def save_law(law: Law, path: Path) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(law.to_bytes())


def load_law(path: str | Path) -> Law:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the law {path}: {error.strerror}") from None
    return law_from_bytes(data, str(path))


def law_to_bytes(law: Law) -> bytes:
    """The same law always gives the same bytes."""
    feedback, model, air = law.feedback, law.model, law.model.atmosphere
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": law.name,
        "scenario": law.scenario,
        "record": law.record,
        "progress": feedback.progress._asdict(),
        "control_range": feedback.control_range._asdict(),
        "clamps_inputs": math.isfinite(feedback.input_limit),
        "squares_speed": feedback.squares_speed,
        "planet": model.planet._asdict(),
        "aerodynamics_m2_kg": model.aero._asdict(),
        "atmosphere": {"floor_m": air.floor_m, "spacing_m": air.spacing_m},
        "target_range_m": model.target_range_m,
        "load_limit_g": model.load_limit_g,
        "drag_filter": model.drag_filter._asdict(),
        "lift_to_drag_filter": model.lift_to_drag_filter._asdict(),
    }
    arrays = {
        "breaks": feedback.breaks.astype("<i4"),
        "term_counts": np.array([cubics.shape[1] - FRAME_VALUES for cubics in feedback.cubics], dtype="<i4"),
        "cubics": np.hstack(feedback.cubics).astype("<f4"),
        "orders": feedback.orders.astype("<i1"),
        "atmosphere": air.cells.astype("<f8"),
        **{f"corridor/{name}": column.astype("<f4") for name, column in law.corridor.items()},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(_member(_DOCUMENT), json.dumps(document, indent=1, allow_nan=False))
        for name, array in arrays.items():
            with archive.open(_member(f"{name}.npy"), "w") as member:
                np.save(member, np.ascontiguousarray(array), allow_pickle=False)
    return buffer.getvalue()


def _member(name: str) -> zipfile.ZipInfo:
    """Undated and uncompressed, so that the bytes depend on no clock, system or zlib version."""
    member = zipfile.ZipInfo(name)
    member.create_system = 0
    return member


def law_from_bytes(data: bytes, origin: str = "the law") -> Law:
    fix = "restore it, or make it again with skipline fit"
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_BYTES:
                raise zipfile.BadZipFile("it is far too large")
            members = {name: archive.read(name) for name in archive.namelist()}
    except (*_DAMAGE, ValueError) as error:
        raise InputError(f"{origin} is damaged or is not a law file ({error}); {fix}") from None
    try:
        document = json.loads(members.pop(_DOCUMENT), parse_constant=_refuse_constant)
        if document["format"] != FORMAT:
            raise ValueError(f"its format is {document['format']!r}")
        check_format_version(origin, document["format_version"], FORMAT_VERSION)
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(member), allow_pickle=False)
            for name, member in members.items()
        }
        return _checked(_assemble(document, arrays), arrays)
    except InputError:
        raise
    except (*_MISSHAPEN, EOFError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{origin} is damaged or is not a law file ({cause}); {fix}") from None


def _refuse_constant(text: str) -> None:
    raise ValueError(f"it holds {text}")


def _numbers(kind: Any, fields: dict[str, Any]) -> Any:
    return kind(**{name: float(value) for name, value in fields.items()})


def _assemble(document: dict[str, Any], arrays: dict[str, np.ndarray]) -> Law:
    feedback = Feedback(
        _numbers(Progress, document["progress"]),
        arrays["breaks"].astype(np.int64),
        tuple(
            np.hsplit(
                arrays["cubics"].astype(np.float32), np.cumsum(arrays["term_counts"] + FRAME_VALUES)[:-1]
            )
        ),
        arrays["orders"].astype(np.int64),
        _numbers(ControlRange, document["control_range"]),
        1.0 if document["clamps_inputs"] else math.inf,
        bool(document["squares_speed"]),
    )
    air = document["atmosphere"]
    model = DesignModel(
        _numbers(Planet, document["planet"]),
        Atmosphere(float(air["floor_m"]), float(air["spacing_m"]), arrays["atmosphere"].astype(float)),
        _numbers(Aerodynamics, document["aerodynamics_m2_kg"]),
        float(document["target_range_m"]),
        _numbers(FilterTuning, document["drag_filter"]),
        _numbers(FilterTuning, document["lift_to_drag_filter"]),
        None if document.get("load_limit_g") is None else float(document["load_limit_g"]),
    )
    corridor = {name: arrays[f"corridor/{name}"].astype(float) for name in _ENVELOPE}
    return Law(
        str(document["name"]), feedback, model, dict(document["scenario"]), dict(document["record"]), corridor
    )


def _checked(law: Law, arrays: dict[str, np.ndarray]) -> Law:
    """Compiled code indexes these tables unchecked, so their shapes must agree before it sees them."""
    breaks, cubics, orders = law.feedback.breaks, law.feedback.cubics, law.feedback.orders
    air = law.model.atmosphere
    faults = {
        "a number is not finite": not all(np.isfinite(array).all() for array in arrays.values()),
        "its terms are out of range": orders.shape[1:] != (INPUTS,)
        or not 0 <= orders.min() <= orders.max() <= _HIGHEST_ORDER,
        "its tables disagree in size": breaks.shape != (len(cubics) + 1,)
        or not all(len(part) == 4 and 0 < part.shape[1] - FRAME_VALUES <= len(orders) for part in cubics),
        "its segments are out of order": breaks[0] != 0
        or not 0 < np.diff(breaks).min() <= breaks[-1] <= _MOST_STATIONS,
        "its atmosphere is malformed": air.cells.shape[1:] != (4,)
        or not len(air.cells)
        or not air.spacing_m > 0,
    }
    for fault, is_found in faults.items():
        if is_found:
            raise ValueError(fault)
    _ = law.feedback.surface  # fails if a term lacks the ones that divide it
    return law
