"""From a planar scenario's `[fit]` to its plan. It stands apart, as a flight should not import the fit."""

import math

from fits.feedback_fit import FitPlan
from skipline.scenario import Scenario


def fit_plan(scenario: Scenario) -> FitPlan:
    section = scenario.fit
    return FitPlan(
        stations=section.stations,
        degree=section.degree,
        terms=section.terms,
        term_price_j_m2=section.term_price_j_m2,
        speed_weight=section.speed_weight,
        log_speed_weight=section.log_speed_weight,
        gradient_weight=section.gradient_weight,
        budget_rad=math.radians(section.control_budget_deg),
        damping=section.damping,
    )
