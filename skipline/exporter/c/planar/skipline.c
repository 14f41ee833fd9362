/* Skipline entry guidance; see skipline.h. This file is the same for every planar law.
 * @notice@ */
@preamble@

static skipline_status screen(Forces *taken, skipline_forces reading, Forces last_good)
{
    const bool is_good = is_plausible(reading.lift_m_s2) && is_plausible(reading.drag_m_s2);
    *taken = is_good ? (Forces){reading.lift_m_s2, reading.drag_m_s2} : last_good;
    return is_good ? 0u : SKIPLINE_BAD_READING;
}

static bool is_finite(State state) { return isfinite(state.speed + state.angle + state.altitude + state.range); }

/* Show the navigator's findings, and plan the next interval from them. */
static skipline_status plan(skipline_computer *computer, bool is_first)
{
    const Navigation *now = &computer->navigation;
    computer->state = (skipline_state){now->state.speed, now->state.angle, now->state.altitude, now->state.range};
    computer->drag = (skipline_estimate){now->drag.scale, now->drag.variance};
    computer->lift_to_drag = (skipline_estimate){now->lift_to_drag.scale, now->lift_to_drag.variance};
    if (!is_finite(now->state) || !is_finite(now->rates.at[0])) {
        computer->command.hold = steady_hold(computer->command.hold.control_rad, SKIPLINE_INTERVAL_S);
        return SKIPLINE_LOST;
    }
    Workspace work;
    computer->command.excursion = 0; /* so that it tells of this call alone */
    computer->command = command(&law, *now, computer->command, is_first, &work);
    return (now->state.range >= law.target_range_m ? SKIPLINE_ARRIVED : 0u) |
           (computer->command.excursion > 1 ? SKIPLINE_OUTSIDE_DATA : 0u) |
           (computer->command.limiting_rad != 0 ? SKIPLINE_LOAD_LIMITED : 0u);
}

skipline_status skipline_start(skipline_computer *computer, skipline_state entry, skipline_forces sensed)
{
    const State state = {entry.speed_m_s, entry.flight_path_angle_rad, entry.altitude_m, entry.range_m};
    Forces taken;
    const skipline_status status = screen(&taken, sensed, (Forces){0, 0});
    computer->navigation = start_navigation(&law, state, taken);
    computer->command = blank_command(&law);
    return status | plan(computer, true);
}

skipline_status skipline_step(skipline_computer *computer, skipline_forces mean, skipline_forces latest)
{
    const Forces last_good = computer->navigation.sensed;
    Reading reading;
    const skipline_status status = screen(&reading.mean, mean, last_good) | screen(&reading.latest, latest, last_good);
    computer->navigation = observe(&law, computer->navigation, computer->command.hold, reading);
    return status | plan(computer, false);
}

skipline_real skipline_interval_s(const skipline_computer *computer) { return computer->command.hold.interval_s; }

skipline_real skipline_control_rad(const skipline_computer *computer, skipline_real elapsed_s)
{
    return held_control(computer->command.hold, clamp(elapsed_s, 0, computer->command.hold.interval_s));
}
