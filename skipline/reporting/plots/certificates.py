"""The figure of a certification."""

import numpy as np
from matplotlib.figure import Figure

from guidance.optimal.sufficiency.evidence import RICCATI_TOLERANCE, Evidence
from skipline.reporting.fields import Units, describe
from skipline.reporting.plots.panels import BLUE, GREY, ORANGE, RED, titled_panels


def evidence_figure(title: str, evidence: Evidence, units: Units) -> Figure:
    figure, (curvature, slopes, riccati, family) = titled_panels(title, 2, 2)
    along, heat = describe("range_m", units), describe("heat_excess_j_m2", units)
    extremal, members = evidence.extremal, evidence.family
    distance = along.convert(extremal.range_m)

    curvature.plot(distance, evidence.control_curvature, color=BLUE)
    curvature.set(title="Legendre-Clebsch: above zero", ylabel="d2H/du2 (J/m^3 per rad^2)")
    curvature.set_yscale("log" if evidence.control_curvature.min() > 0 else "symlog")

    slopes.plot(distance, np.linalg.eigvalsh(evidence.fan.slopes), color=BLUE)
    for range_m in evidence.conjugate_ranges_m:
        slopes.axvline(along.convert(range_m), color=RED)
    slopes.set(title="Field: none escapes upward", ylabel="Eigenvalues of dp/dx, scaled")
    slopes.set_yscale("symlog", linthresh=0.1)

    riccati.plot(distance, evidence.fan_disagreement, color=BLUE, label="Field, forward")
    riccati.plot(distance, evidence.gain_disagreement, color=ORANGE, label="Gains, backward")
    riccati.axhline(RICCATI_TOLERANCE, color=GREY, linestyle="--", label="Allowed")
    riccati.set(title="Riccati form", ylabel="Relative difference in dp/dx", yscale="log", ylim=(1e-10, 0.1))
    riccati.legend(loc="upper center", ncols=3, frameon=False)
    for axes in (curvature, slopes, riccati):
        axes.set_xlabel(along.heading)

    excess = heat.convert(members.heat_j_m2 - extremal.heat_j_m2[-1])
    family.plot(np.degrees(members.angle_rad), excess, ".-", color=BLUE, markersize=4)
    family.plot(np.degrees(extremal.path[-1, 1]), 0, "o", color=ORANGE)
    family.set(title="Absolute minimum", xlabel="Final flight-path angle (deg)", ylabel=heat.heading)
    return figure
