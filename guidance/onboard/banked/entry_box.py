"""A law may be a family of cells. At entry the computer takes the first whose box fits the state best."""

from typing import NamedTuple

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import fill, larger
from guidance.goals.goal import bearings_to
from guidance.model.planet import with_spin
from guidance.model.vectors import Vec
from guidance.onboard.banked.senses import Beliefs


class EntryBox(NamedTuple):
    """The entries that a cell is for, as the navigator sees them: over the ground, and towards the site."""

    steepest_rad: float = -2.0
    shallowest_rad: float = 2.0
    shortest_m: float = -1e9
    longest_m: float = 1e9
    leftmost_m: float = -1e9  # of the site, from the entry's heading
    rightmost_m: float = 1e9


@formula
def _widths_outside(value: Real, lowest: float, highest: float) -> Real:
    return larger(larger(lowest - value, value - highest), 0.0) / (highest - lowest)


@formula
def misfit(beliefs: Beliefs, box: EntryBox, position: Vec, inertial_velocity: Vec) -> Real:
    """Zero for an entry inside the box."""
    velocity = with_spin(-beliefs.planet.spin_rad_s, position, inertial_velocity)
    at_entry_s = fill(position.x, 0.0)
    entry = bearings_to(beliefs.goal, beliefs.planet, beliefs.track.radius_m, position, velocity, at_entry_s)
    by_angle = _widths_outside(entry.angle_rad, box.steepest_rad, box.shallowest_rad)
    by_range = _widths_outside(entry.range_to_go_m, box.shortest_m, box.longest_m)
    return by_angle + by_range + _widths_outside(entry.site_to_right_m, box.leftmost_m, box.rightmost_m)
