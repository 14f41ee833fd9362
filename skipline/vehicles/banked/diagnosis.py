"""In words: what keeps a banked capsule from its site whatever the law, and the move that would help."""

import numpy as np

from guidance.model.constants import STANDARD_GRAVITY_M_S2
from sim.banked.flyable import Bound
from skipline.scenario import BankedScenario
from skipline.vehicles.banked.survey import Edge, Survey, commonest

_MAP_ANGLES = 21
_DEEDS = {
    Bound.LOAD: "pass limits.load even with the lift up",
    Bound.HEAT_RATE: "pass limits.heat_rate even with the lift up",
    Bound.GROUND: "reach the ground before they slow to target.speed",
    Bound.SKIPPING_OUT: "skip out of the air even with the lift down",
    Bound.OVERSHOOTING: "overshoot the site even with the lift as far down as the limits allow",
    Bound.FALLING_SHORT: "fall short of the site even with the lift up",
    Bound.LOWEST_ALTITUDE: "can reach the site only below target.lowest_altitude",
}


def cause(survey: Survey, scenario: BankedScenario) -> str:
    """For the scenario's own entry and site."""
    bounds, row = survey.bounds(survey.angle_deg, survey.range_m), survey.row(survey.angle_deg)
    bound, limits = commonest(bounds), scenario.limits
    text = f"{100 * np.mean(bounds == bound):.3g} % of the dispersed cases {_DEEDS[bound]}"
    if bound == Bound.LOAD:
        needed_g = np.quantile(row.least_load_m_s2, survey.goal) / STANDARD_GRAVITY_M_S2
        return f"{text} (it is {limits.load_g:g} g, and this entry needs {needed_g:.3g} g)"
    if bound == Bound.HEAT_RATE and limits.heat_rate_w_m2:
        needed_kw_m2 = np.quantile(row.least_heat_rate_w_m2, survey.goal) / 1e3
        allowed_kw_m2 = limits.heat_rate_w_m2 / 1e3
        return f"{text} (it is {allowed_kw_m2:,.0f} kW/m^2, and this entry needs {needed_kw_m2:,.0f} kW/m^2)"
    alone = survey.undispersed(np.array([survey.angle_deg]))
    shortest_km, longest_km = (survey.range_m + np.ravel([alone.high_shortest_m, alone.high_longest_m])) / 1e3
    if not shortest_km <= longest_km or np.isinf(shortest_km):
        return text
    span = (
        f"{shortest_km:,.0f} km or more"
        if np.isinf(longest_km)
        else f"{shortest_km:,.0f} to {longest_km:,.0f} km"
    )
    return f"{text} (it is {survey.range_m / 1e3:,.0f} km ahead; undispersed, the reachable range is {span})"


def remedy(survey: Survey) -> str:
    if survey.angle_span_deg is None:
        return "no entry angle helps; ease the limits, or change the vehicle"
    moves = []
    if corridor := survey.corridor(survey.range_m):
        change_deg = _into(corridor, survey.angle_deg)
        way, span = (
            "shallower" if change_deg > 0 else "steeper",
            f"{corridor[0].value:.2f} to {corridor[1].value:.2f}",
        )
        moves.append(
            f"enter at least {abs(change_deg):.2f} deg {way} (entry.flight_path_angle from {span} deg)"
        )
    if ranges := survey.ranges_from(survey.angle_deg):
        change_km = _into(ranges, survey.range_m) / 1e3
        moves.append(
            f"move the site at least {abs(change_km):,.0f} km {'further' if change_km > 0 else 'nearer'}"
        )
    if moves:
        return f"for {100 * survey.goal:g} % to be flyable, " + ", or ".join(moves)
    best = survey.choice(_MAP_ANGLES)
    there = f"an entry at {best.angle_deg:.2f} deg with the site {best.range_m / 1e3:,.0f} km ahead"
    if best.share >= survey.goal:
        return f"move both: {there} lets {100 * best.share:.3g} % be flown"
    return (
        f"the best is {there}, which lets {100 * best.share:.3g} % be flown; "
        "for more, narrow the dispersions, ease the limits or give the capsule more lift"
    )


def _into(span: tuple[Edge, Edge], value: float) -> float:
    """The least change that brings it between the edges."""
    return float(np.clip(value, span[0].value, span[1].value) - value)
