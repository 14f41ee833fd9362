"""Apollo's guidance for a mission at Earth."""

import numpy as np

from fits.banked.onboard_model import Settings
from guidance.model.banked.bearings import degrees_of
from guidance.model.constants import STANDARD_GRAVITY_M_S2
from guidance.model.geodesy import position_of
from guidance.model.vectors import unit
from guidance.onboard.banked.alternatives.apollo import FINAL_PHASE, Constants, apollo_plugin
from guidance.onboard.banked.alternatives.plugged import Plugged
from sim.banked.rivals.plugged import PluggedSoftware
from sim.banked.rivals.setup import RivalSetup
from sim.campaign.tuning import Rival

_NMI_M = 1852.0
_LONGEST_NMI = 2500.0  # from here on a mission counts as a long skip
_LIFT_TO_DRAG = (0.25, 0.4)


def apollo_starts(setup: RivalSetup) -> list[Constants]:
    """The listing's constants, and the same with this capsule's lift and limit."""
    lift, load_g = setup.lift_to_drag, min(setup.mission.load_m_s2 / STANDARD_GRAVITY_M_S2, 1e3)
    original = Constants()
    return [original] + [
        Constants(lift, 0.6 * lift, 0.5 * lift, share * load_g, last_range_nmi=last_nmi)._replace(
            drag_per_weight=original.drag_per_weight * harder, least_drag=original.least_drag * harder
        )
        for share in (0.85, 0.95)
        for harder in (0.7, 1.0, 1.4)
        for last_nmi in (1.0, original.last_range_nmi)
    ]


def apollo_guidance(setup: RivalSetup, constants: Constants) -> Rival:
    planet = setup.mission.planet
    site = unit(position_of(planet, *degrees_of(setup.mission.site), 0.0, "geodetic"))
    pilot = Plugged(
        setup.beliefs(Settings()),
        apollo_plugin(constants, site, planet.spin_rad_s),
        setup.heat_limiter(constants),
        is_bare=True,
    )
    return Rival(PluggedSoftware(pilot), FINAL_PHASE.astype(np.float32).nbytes + 4 * len(constants))


def beyond_apollo(setup: RivalSetup) -> str | None:
    """What, if anything, puts the mission outside what that guidance was made for."""
    range_nmi, (least, most) = setup.mission.range_m / _NMI_M, _LIFT_TO_DRAG
    if range_nmi > _LONGEST_NMI:
        return (
            f"This mission is beyond its design: it is a long skip of {range_nmi:,.0f} nmi, "
            "where Apollo 11 flew about 1,500."
        )
    if not least <= setup.lift_to_drag <= most:
        return (
            f"This mission is beyond its design: the lift-to-drag ratio is {setup.lift_to_drag:.2f}, "
            "and Apollo's tables are for about 0.3."
        )
    return None
