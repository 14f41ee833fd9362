"""The goal of a landing: to be over a site when the capsule has slowed to a given speed."""

from typing import NamedTuple, Self

from guidance.arrays import Real
from guidance.compiled.elementary import log, sincos
from guidance.compiled.jit import formula
from guidance.compiled.lanes import fill, larger
from guidance.goals import goal
from guidance.model.banked.bearings import Bearings, bearings
from guidance.model.banked.track import Glide, Track
from guidance.model.planet import Ellipsoid
from guidance.model.vectors import Vec, turned_about_z

LAW_INPUTS = ("log_lift_to_drag_scale", "range_to_go_m", "drag_altitude_m", "flight_path_angle_rad")
"""The drag altitude is that at which the design model gives the sensed drag. It absorbs errors in the
density, the mass, the drag coefficient and the navigator's own altitude."""

_SHARES = (0.6, 0.25, 0.15)  # of the progress: range flown, speed lost, and the fall of ln(speed)


class Site(NamedTuple):
    """The range is part of its progress, which therefore rises even while the speed does."""

    vertical: Vec  # in the planet's axes; a pilot that counts no progress needs nothing more
    range_m: float = 0.0
    entry_speed_m_s: float = 0.0
    per_m: float = 0.0
    per_m_s: float = 0.0
    per_log_speed: float = 0.0

    @classmethod
    def ahead(cls, vertical: Vec, range_m: float, entry_speed_m_s: float, end_speed_m_s: float) -> Self:
        spans = range_m, entry_speed_m_s - end_speed_m_s, float(log(entry_speed_m_s / end_speed_m_s))
        weights = (share / span for share, span in zip(_SHARES, spans, strict=True))
        return cls(vertical, range_m, entry_speed_m_s, *weights)


@formula
def entered_from(site: Site, range_m: Real) -> Site:
    """For an entry at another range. One that is almost over the site, or past it, counts as a short one."""
    range_m = larger(range_m, 0.1 * site.range_m)
    per_m = site.per_m * site.range_m / range_m
    return Site(site.vertical, range_m, site.entry_speed_m_s, per_m, site.per_m_s, site.per_log_speed)


@formula
def _progress_by_slowing(site: Site, speed_m_s: Real) -> Real:
    by_speed = site.per_m_s * (site.entry_speed_m_s - speed_m_s)
    return by_speed + site.per_log_speed * log(site.entry_speed_m_s / speed_m_s)


@formula
def range_to_go_m(site: Site, progress: Real, speed_m_s: Real) -> Real:
    over_the_site = site.per_m * site.range_m + _progress_by_slowing(site, speed_m_s)
    return (progress - over_the_site) * (-1.0 / site.per_m)


@goal.bearings_to.register(Site)
def _site_bearings(
    site: Site, planet: Ellipsoid, radius_m: float, position: Vec, velocity: Vec, time_s: Real
) -> Bearings:
    turned = turned_about_z(site.vertical, *sincos(planet.spin_rad_s * time_s))
    return bearings(planet, radius_m, Vec(turned.x, turned.y, fill(time_s, turned.z)), position, velocity)


@goal.progress_of.register(Site)
def _site_progress(site: Site, to_go_m: Real, state: Glide) -> Real:
    return site.per_m * (site.range_m - to_go_m) + _progress_by_slowing(site, state.speed_m_s)


@goal.progress_rate.register(Site)
def _site_progress_rate(site: Site, state: Glide, rates: Glide, range_rate_m_s: Real) -> Real:
    per_m_s = site.per_m_s + site.per_log_speed / state.speed_m_s
    return site.per_m * range_rate_m_s - per_m_s * rates.speed_m_s


@goal.range_left_m.register(Site)
def _site_range_left_m(site: Site, progress: Real, state: Glide) -> Real:
    return range_to_go_m(site, progress, state.speed_m_s)


@goal.lever_m.register(Site)
def _site_lever_m(site: Site, track: Track, to_go_m: Real) -> Real:
    return track.radius_m * sincos(to_go_m * (1.0 / track.radius_m))[0]


@goal.end_miss_m.register(Site)
def _short_of_site_m(site: Site, track: Track, end: Glide) -> Real:
    return range_to_go_m(site, 1.0, end.speed_m_s)


@goal.law_inputs.register(Site)
def _site_inputs(site: Site, lift_scale: Real, to_go_m: Real, state: Glide) -> tuple[Real, Real, Real, Real]:
    return log(lift_scale), to_go_m, state.altitude_m, state.angle_rad  # as LAW_INPUTS
