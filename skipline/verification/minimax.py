"""The two examples of Lu and Vinh. Arcs are in radians of range."""

import math

import numpy as np

from guidance.optimal.papers.minimax_skip import skip_figures
from skipline.api.trajectory import Trajectory
from skipline.verification.check import Figures
from skipline.verification.solving import outcome, published, solved

_ISOLATED, _FLAT = "minimax-skip-isolated", "minimax-skip"
_EXIT_ANGLE = "exit.flight_path_angle"


def isolated() -> Figures:
    yield "Exit at 1.4 deg, as printed", outcome(_ISOLATED, {_EXIT_ANGLE: "1.4 deg"})
    yield "Lowest exit angle", math.degrees(published(_ISOLATED).problem().exit_angle_edge_rad(-1))
    optimum = solved(_ISOLATED)
    yield "Maximum", optimum.maximum
    yield "Peak heat rate", optimum.peak_heat_rate_index
    yield "Arc at that peak", optimum.peak_heat_rate_arc_length
    yield from _deceleration_and_final_arc(optimum)
    arc, lift = _columns(optimum, "arc_length", "lift")
    yield "Lift leaves +2.2 at", arc[lift < 2.19][0]
    yield "Lift is zero at", arc[lift < 0][0]
    yield "Lift reaches -2.2 at", arc[lift < -2.19][0]
    yield "Lift at the peak", np.interp(optimum.peak_heat_rate_arc_length, arc, lift)
    for name, overrides in (
        ("Peak, exit angle free", {_EXIT_ANGLE: None}),
        ("Peak, exit at 1.416 deg", {_EXIT_ANGLE: "1.416 deg"}),
        ("Peak, -1.68 deg to 1.4 deg", {_EXIT_ANGLE: "1.4 deg", "entry.flight_path_angle": "-1.68 deg"}),
    ):
        yield name, solved(_ISOLATED, overrides).peak_heat_rate_index
    yield from _printed_lift(_ISOLATED, -1.219)
    second, first = optimum.constant_lifts.values()
    yield from (*_exact_lift(first), *_exact_lift(second))
    yield "Its exit angle", second["exit_flight_path_angle_deg"]


def flat() -> Figures:
    optimum = solved(_FLAT)
    yield "Maximum", optimum.maximum
    yield "Peak heat rate", optimum.peak_heat_rate_index
    yield "Flat from", optimum.summary.get("flat_from_arc_length", math.nan)
    yield "Flat to", optimum.summary.get("flat_to_arc_length", math.nan)
    yield from _deceleration_and_final_arc(optimum)
    arc, lift, z, v, angle_deg = _columns(
        optimum, "arc_length", "lift", "chapman_z", "chapman_v", "flight_path_angle_deg"
    )
    yield "Lift at entry", lift[0]
    yield "Lift where the flat arc begins", np.interp(0.1029, arc, lift)
    yield "Lift reaches 2.2 at", arc[lift > 2.19][0]
    law = -0.5 * np.sin(np.radians(angle_deg)) * (897 * v + 6) / (90 * z * v) - 1
    yield (
        "Lift squared less (69), on the flat arc",
        np.abs(lift**2 - law)[(arc > 0.1035) & (arc < 0.107)].max(),
    )
    yield from _printed_lift(_FLAT, 0.2715)
    yield from _exact_lift(next(iter(optimum.constant_lifts.values())))


def _columns(optimum: Trajectory, *names: str) -> list[np.ndarray]:
    return [optimum.history[name].to_numpy() for name in names]


def _deceleration_and_final_arc(optimum: Trajectory) -> Figures:
    yield "Peak deceleration", optimum.peak_deceleration_index
    yield "Arc at that peak", optimum.peak_deceleration_arc_length
    yield "Final arc", optimum.arc_length


def _printed_lift(name: str, lift: float) -> Figures:
    figures = skip_figures(published(name).problem().fly(lift))
    yield f"Lift {lift}: exit v", figures["exit_v"]
    yield f"Lift {lift}: exit angle (deg)", figures["exit_flight_path_angle_deg"]
    yield f"Lift {lift}: peak heat rate", figures["peak_heat_rate_index"]
    yield f"Lift {lift}: peak deceleration", figures["peak_deceleration_index"]


def _exact_lift(found: dict[str, float]) -> Figures:
    yield "Constant lift that gives the exit v", found["lift"]
    yield "Its peak heat rate", found["peak_heat_rate_index"]
