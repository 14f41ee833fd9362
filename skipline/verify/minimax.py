"""The two examples of Lu and Vinh. Arcs are in radians of range."""

import math
from collections.abc import Iterator

import numpy as np

from guidance.optimal.papers.minimax_skip import skip_figures
from skipline.api.trajectory import Trajectory
from skipline.verify.check import Check
from skipline.verify.solving import outcome, published, solved

_ISOLATED, _FLAT = "minimax-skip-isolated", "minimax-skip"
_EXIT_ANGLE = "exit.flight_path_angle"
_INFEASIBLE = (
    "As printed, the example has no solution: no path leaves at 1.4 deg with v = 1.251, and no path at "
    "all has a peak as low as the printed 0.236. The rows that follow are for an exit at 1.42 deg."
)
_HIGHER = "The printed path has a peak 1.3 % higher, so it is not quite the optimum."
_ROUNDED = "The printed lift does not quite give the printed results."
_MISPRINT = "2.5 deg is probably a misprint of 2.25."
_SECOND_ROOT = (
    "The paper omits this lift, which gives the same exit speed and a peak only 1.5 % above the optimum."
)
_NOT_ZERO = (
    "The paper derives that the lift is zero at an isolated peak. It passes through zero just after it."
)


def isolated() -> Iterator[Check]:
    verdict = outcome(_ISOLATED, {_EXIT_ANGLE: "1.4 deg"})
    yield Check(
        "Exit at 1.4 deg, as printed", verdict, printed="solved", reference="infeasible", note=_INFEASIBLE
    )
    edge_deg = math.degrees(published(_ISOLATED).problem().exit_angle_edge_rad(-1))
    yield Check(
        "Lowest exit angle",
        edge_deg,
        printed=1.4,
        reference=1.415,
        tolerance=5e-4,
        unit="deg",
        note=_INFEASIBLE,
    )
    optimum = solved(_ISOLATED)
    yield Check("Maximum", optimum.maximum, printed="isolated")
    for name, value, printed, reference, tolerance in (
        ("Peak heat rate", optimum.peak_heat_rate_index, 0.236, 0.23966, 5e-5),
        ("Arc at that peak", optimum.peak_heat_rate_arc_length, 0.1115, 0.1128, 5e-4),
        ("Peak deceleration", optimum.peak_deceleration_index, 0.035, 0.03545, 5e-5),
        ("Arc at that peak", optimum.peak_deceleration_arc_length, 0.1125, 0.1134, 5e-4),
    ):
        yield Check(name, value, printed=printed, reference=reference, tolerance=tolerance, note=_INFEASIBLE)
    arc, lift = _columns(optimum, "arc_length", "lift")
    yield Check("Final arc", optimum.arc_length, reference=0.2487, tolerance=5e-4)
    yield Check("Lift leaves +2.2 at", arc[lift < 2.19][0], reference=0.100, tolerance=1e-3)
    yield Check(
        "Lift is zero at", arc[lift < 0][0], printed=0.1115, reference=0.1155, tolerance=1e-3, note=_NOT_ZERO
    )
    yield Check("Lift reaches -2.2 at", arc[lift < -2.19][0], reference=0.203, tolerance=1e-3)
    at_peak = np.interp(optimum.peak_heat_rate_arc_length, arc, lift)
    yield Check("Lift at the peak", at_peak, printed=0, reference=0.15, tolerance=0.05, note=_NOT_ZERO)
    for name, overrides, reference in (
        ("Peak, exit angle free", {_EXIT_ANGLE: None}, 0.23904),
        ("Peak, exit at 1.416 deg", {_EXIT_ANGLE: "1.416 deg"}, 0.24119),
        (
            "Peak, -1.68 deg to 1.4 deg",
            {_EXIT_ANGLE: "1.4 deg", "entry.flight_path_angle": "-1.68 deg"},
            0.2369,
        ),
    ):
        yield Check(
            name, solved(_ISOLATED, overrides).peak_heat_rate_index, reference=reference, tolerance=5e-5
        )
    yield from _printed_lift(
        _ISOLATED, -1.219, (1.251, 1.6, 0.2908, None), (1.25036, 1.5954, 0.29230, 0.05235)
    )
    second, first = optimum.constant_lifts.values()
    yield from _exact_lift(first, -1.20974, 1e-5, 0.29208, "")
    yield from _exact_lift(second, 1.86670, 1e-5, 0.24330, _SECOND_ROOT)
    yield Check(
        "Its exit angle", second["exit_flight_path_angle_deg"], reference=1.62, tolerance=1e-4, unit="deg"
    )


def flat() -> Iterator[Check]:
    optimum = solved(_FLAT)
    yield Check("Maximum", optimum.maximum, printed="flat")
    for name, value, printed, reference, tolerance in (
        ("Peak heat rate", optimum.peak_heat_rate_index, 2.33, 2.29937, 2e-4),
        ("Flat from", optimum.summary.get("flat_from_arc_length", math.nan), 0.103, 0.1029, 1e-3),
        ("Flat to", optimum.summary.get("flat_to_arc_length", math.nan), 0.1077, 0.1079, 1e-3),
        ("Peak deceleration", optimum.peak_deceleration_index, 2.47, 2.4165, 5e-3),
        ("Arc at that peak", optimum.peak_deceleration_arc_length, 0.1142, 0.1149, 1e-3),
    ):
        yield Check(name, value, printed=printed, reference=reference, tolerance=tolerance, note=_HIGHER)
    yield Check("Final arc", optimum.arc_length, reference=0.2086, tolerance=1e-3)
    arc, lift, z, v, angle_deg = _columns(
        optimum, "arc_length", "lift", "chapman_z", "chapman_v", "flight_path_angle_deg"
    )
    yield Check("Lift at entry", lift[0], reference=0.9, tolerance=0.05)
    yield Check(
        "Lift where the flat arc begins", np.interp(0.1029, arc, lift), reference=0.73, tolerance=0.02
    )
    yield Check("Lift reaches 2.2 at", arc[lift > 2.19][0], reference=0.134, tolerance=1e-3)
    law = -0.5 * np.sin(np.radians(angle_deg)) * (897 * v + 6) / (90 * z * v) - 1
    gap = np.abs(lift**2 - law)[(arc > 0.1035) & (arc < 0.107)].max()
    yield Check("Lift squared less (69), on the flat arc", gap, printed=0, tolerance=2e-3)
    yield from _printed_lift(_FLAT, 0.2715, (0.94, 2.5, 2.9327, None), (0.94085, 2.2575, 2.93104, 4.27239))
    yield from _exact_lift(next(iter(optimum.constant_lifts.values())), 0.271019, 1e-6, 2.93199, "")


def _columns(optimum: Trajectory, *names: str) -> list[np.ndarray]:
    return [optimum.history[name].to_numpy() for name in names]


def _printed_lift(
    name: str, lift: float, printed: tuple[float | None, ...], references: tuple[float, ...]
) -> Iterator[Check]:
    figures = skip_figures(published(name).problem().fly(lift))
    rows = (
        ("exit v", "exit_v", 1e-5),
        ("exit angle (deg)", "exit_flight_path_angle_deg", 1e-4),
        ("peak heat rate", "peak_heat_rate_index", 1e-5),
        ("peak deceleration", "peak_deceleration_index", 1e-5),
    )
    for (label, field, tolerance), stated, reference in zip(rows, printed, references, strict=True):
        note = _MISPRINT if stated == 2.5 else _ROUNDED if stated else ""
        yield Check(
            f"Lift {lift}: {label}",
            figures[field],
            printed=stated,
            reference=reference,
            tolerance=tolerance,
            note=note,
        )


def _exact_lift(
    found: dict[str, float], lift: float, tolerance: float, peak: float, note: str
) -> Iterator[Check]:
    yield Check(
        "Constant lift that gives the exit v", found["lift"], reference=lift, tolerance=tolerance, note=note
    )
    yield Check("Its peak heat rate", found["peak_heat_rate_index"], reference=peak, tolerance=1e-5)
