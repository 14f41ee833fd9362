"""The certificates of a capsule's extremal."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from guidance.arrays import Floats
from guidance.model.planar.equations import Aerodynamics, lift_and_drag, state_rates
from guidance.model.planar.problem import EntryProblem
from guidance.optimal.shooting.constants import RANGE
from guidance.optimal.shooting.extremal import Extremal
from guidance.optimal.shooting.solver import is_resolved
from guidance.optimal.sufficiency.accessory import (
    AccessorySystem,
    Field,
    disagreement,
    fan_field,
    riccati_slopes,
)
from guidance.optimal.sufficiency.final_angle import AngleFamily, final_angle_family
from guidance.runtime.errors import ComputationError

RICCATI_TOLERANCE = 1e-3
_FINAL_ANGLE = 1  # the one state that is free at the end
_GAINS_UP_TO = 0.99  # of the range; dp/dx is unbounded at the target
_MOST_HALVINGS = 10
_MOST_NODES = 10_000
_ROUGHNESS = 3e-6  # about what one segment may add to the error of the scaled dp/dx
_FINE_TURN_RAD = 0.1  # of the control over one segment


class Certificate(NamedTuple):
    name: str
    passed: bool
    finding: str


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the tests measured. The three arrays have a value for each node of `extremal`."""

    extremal: Extremal
    control_curvature: Floats  # d2H/du2 in J/m^3 per rad^2
    fan: Field
    fan_disagreement: Floats  # with the Riccati equation; NaN where it was not compared
    gain_disagreement: Floats
    family: AngleFamily

    @property
    def conjugate_ranges_m(self) -> list[float]:
        return [point * float(self.extremal.constants[RANGE]) for point in self.fan.conjugate_points]

    @property
    def end_curvature_j_m2_per_rad2(self) -> float:
        """d2(least heat)/d(final angle)2, as the field gives it."""
        scales = self.extremal.scales
        return float(self.fan.end_curvature * scales[3 + _FINAL_ANGLE] / scales[_FINAL_ANGLE])

    @property
    def riccati_disagreement(self) -> float:
        return float(np.nanmax([self.fan_disagreement, self.gain_disagreement]))

    @property
    def family_margin_j_m2(self) -> float:
        """How much more heat the best path with another final angle takes."""
        return float(self.family.heat_j_m2.min(initial=math.inf) - self.extremal.heat_j_m2[-1])

    @property
    def certificates(self) -> list[Certificate]:
        tests = (_legendre_clebsch, _field, _second_variation, _riccati, _absolute_minimum)
        return [test(self) for test in tests]


def examine(problem: EntryProblem, extremal: Extremal) -> Evidence:
    """Run every test. One that fails is recorded, not raised."""
    extremal = _on_finer_mesh(extremal)
    system = accessory_system(extremal)
    fan, mesh, scales = fan_field(system), extremal.mesh, extremal.scales
    gains = extremal.costate_gradient * scales[:3] / scales[3:, None]
    before_escape = np.flatnonzero(mesh <= 0.99 * min(fan.conjugate_points, default=math.inf))
    return Evidence(
        extremal,
        control_curvature(problem, extremal),
        fan,
        _against_riccati(system, fan.slopes, before_escape),
        _against_riccati(system, gains, np.flatnonzero(mesh <= _GAINS_UP_TO)[::-1]),
        final_angle_family(extremal),
    )


def accessory_system(extremal: Extremal) -> AccessorySystem:
    """Scharmack and Ward (2.47), in the solver's scaled variables and in fractions of the range."""
    scales = extremal.scales
    jacobian = extremal.jacobian * scales / scales[:, None] * extremal.constants[RANGE]
    return AccessorySystem(extremal.mesh, jacobian, [_FINAL_ANGLE])


def control_curvature(problem: EntryProblem, extremal: Extremal) -> Floats:
    """d2H/du2 (Scharmack and Ward 2.60) from the equations of motion, which the solver's own value could not
    contradict.

    H is a sinusoid in u. Its curvature is therefore half of what it gains over a half turn, and where
    that is positive no other control does as well: the Weierstrass condition (2.59).
    """
    speed, angle, altitude, *costates = extremal.path.T
    control = extremal.control_rad + np.array([[0.0], [math.pi]])
    # Per unit of density, or in thin air the difference would be lost beside gravity.
    forces = lift_and_drag(Aerodynamics.of(problem.vehicle), 1.0, speed, np.sin(control), np.cos(control))
    rates = state_rates(problem.planet, speed, np.sin(angle), np.cos(angle), altitude, *forces)
    here, opposite = sum(costate * rate for costate, rate in zip(costates, rates[:3], strict=True)) / rates[3]
    return problem.atmosphere.density_kg_m3(altitude) * (opposite - here) / 2


def _on_finer_mesh(extremal: Extremal) -> Extremal:
    """The Jacobian is interpolated, which takes more nodes than the heat does: halve the rough segments."""
    with suppress(ComputationError):  # at a jump of the control, which the tests then report
        for _ in range(_MOST_HALVINGS):
            mesh, is_rough = extremal.mesh, _rough_segments(extremal)
            if not is_rough.any() or len(mesh) > _MOST_NODES:
                break
            extremal = extremal.on_mesh(np.union1d(mesh, ((mesh[:-1] + mesh[1:]) / 2)[is_rough]))
    return extremal


def _rough_segments(extremal: Extremal) -> np.ndarray:
    """Where the control turns fast, or d2H/dx2 has a kink, as at the layers of a tabulated atmosphere."""
    lengths, pull = np.diff(extremal.mesh), accessory_system(extremal).jacobian[:, 3:, :3]
    bends = np.pad(np.abs(np.diff(np.diff(pull, axis=0).T / lengths)).max(axis=(0, 1)), 1)
    is_kinked = np.maximum(bends[:-1], bends[1:]) * lengths**2 > _ROUGHNESS
    return is_kinked | (np.abs(np.diff(extremal.control_rad)) > _FINE_TURN_RAD)


def _against_riccati(system: AccessorySystem, slopes: Floats, nodes: np.ndarray) -> Floats:
    """From the first of `nodes` through the rest. Infinite at those that the integration did not reach."""
    integrated = riccati_slopes(system, system.nodes[nodes], slopes[nodes[0]])
    reached, differences = nodes[: len(integrated)], np.full(len(slopes), math.nan)
    differences[nodes] = math.inf
    differences[reached] = disagreement(slopes[reached], integrated)
    return differences


def _legendre_clebsch(evidence: Evidence) -> Certificate:
    name, least = "Legendre-Clebsch", evidence.control_curvature.min()
    if least > 0 and not is_resolved(evidence.extremal):
        return Certificate(name, False, "the control jumps, so d2H/du2 may vanish between two nodes")
    return Certificate(name, bool(least > 0), f"least d2H/du2 is {least:.3g} J/m^3 per rad^2")


def _field(evidence: Evidence) -> Certificate:
    ranges_m = evidence.conjugate_ranges_m
    finding = f"conjugate point at {ranges_m[0] / 1000:,.1f} km" if ranges_m else "no conjugate point"
    return Certificate("field", not ranges_m, finding)


def _second_variation(evidence: Evidence) -> Certificate:
    curvature = evidence.end_curvature_j_m2_per_rad2 * math.radians(1) ** 2
    finding = f"curvature of the heat in the final angle is {curvature:.4g} J/m^2 per deg^2"
    return Certificate("second variation", curvature > 0, finding)


def _riccati(evidence: Evidence) -> Certificate:
    worst = evidence.riccati_disagreement
    finding = f"dp/dx differs from the Riccati form by {worst:.1e}; {RICCATI_TOLERANCE:.0e} is allowed"
    return Certificate("Riccati", worst <= RICCATI_TOLERANCE, finding)


def _absolute_minimum(evidence: Evidence) -> Certificate:
    name, family = "absolute minimum", evidence.family
    angles_deg, own_deg = np.degrees(family.angle_rad), math.degrees(evidence.extremal.path[-1, _FINAL_ANGLE])
    if evidence.family_margin_j_m2 < 0:
        best = f"a final angle of {angles_deg[family.heat_j_m2.argmin()]:.1f} deg"
        return Certificate(name, False, f"{best} saves {-evidence.family_margin_j_m2:.4g} J/m^2")
    if not angles_deg.min(initial=math.inf) < own_deg < angles_deg.max(initial=-math.inf):
        return Certificate(name, False, "the final angle could not be moved to both sides")
    span = f"from {angles_deg[0]:.1f} to {angles_deg[-1]:.1f} deg"
    return Certificate(name, True, f"no final angle {span} takes less heat")
