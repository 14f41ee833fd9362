"""The variable guidance interval of Scharmack and Ward (IV.B): long while little is happening."""

from guidance.arrays import Real
from guidance.compiled.jit import formula
from guidance.compiled.lanes import absolute, clamp, smaller
from guidance.model.planar.state import State
from guidance.onboard.hold import Hold

TURN_RAD = 0.03  # the most that one cycle should see of the control's motion,
SPEED_SHARE = 0.01  # of the speed lost,
REMAINING_SHARE = 0.03  # and of the time to go, as the gains grow when that shrinks
GROWTH = 1.25


@formula
def next_interval_s(
    shortest_s: float, longest_s: float, hold: Hold, state: State, drag_m_s2: Real, range_to_go_m: Real
) -> Real:
    interval = smaller(TURN_RAD / absolute(hold.first), GROWTH * hold.interval_s)
    interval = smaller(SPEED_SHARE * state.speed / absolute(drag_m_s2), interval)
    return clamp(smaller(REMAINING_SHARE * range_to_go_m / state.speed, interval), shortest_s, longest_s)
