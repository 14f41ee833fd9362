@selftest_note@
@checking@

typedef struct {
    int is_checked;               /* if not, it is here only as the start of the next call */
    skipline_forces mean, latest; /* given to skipline_step; the first `latest` goes to skipline_start */
    skipline_real middle_control_rad;
    skipline_computer after;
} test_vector;

#include "selftest_vectors.h"

typedef struct {
    double control_rad, navigation, estimates, interval; /* the last three are relative, for values over 1 */
} errors;

static void compare(errors *worst, const skipline_computer *got, const test_vector *vector)
{
    const skipline_computer *wanted = &vector->after;
    const skipline_real interval_s = skipline_interval_s(got);
    widen(&worst->control_rad, absolute(skipline_control_rad(got, interval_s / 2), vector->middle_control_rad));
    widen(&worst->control_rad, absolute(skipline_control_rad(got, interval_s), wanted->command.hold.control_rad));
    widen(&worst->navigation, relative(got->state.speed_m_s, wanted->state.speed_m_s));
    widen(&worst->navigation, relative(got->state.flight_path_angle_rad, wanted->state.flight_path_angle_rad));
    widen(&worst->navigation, relative(got->state.altitude_m, wanted->state.altitude_m));
    widen(&worst->navigation, relative(got->state.range_m, wanted->state.range_m));
    widen(&worst->estimates, estimate_error(got->drag, wanted->drag));
    widen(&worst->estimates, estimate_error(got->lift_to_drag, wanted->lift_to_drag));
    widen(&worst->interval, relative(interval_s, wanted->command.hold.interval_s));
}

int main(void)
{
    errors worst = {0, 0, 0, 0};
    skipline_computer computer;
    unsigned long calls = 0;

    for (size_t k = 0; k < sizeof test_vectors / sizeof test_vectors[0]; k++) {
        const test_vector *vector = &test_vectors[k];
        if (k == 0) {
            skipline_start(&computer, vector->after.state, vector->latest);
        } else {
            computer = test_vectors[k - 1].after;
            skipline_step(&computer, vector->mean, vector->latest);
        }
        if (vector->is_checked) {
            compare(&worst, &computer, vector);
            calls++;
        }
    }

    printf("law %s, sha256 %s\n", SKIPLINE_LAW_NAME, SKIPLINE_LAW_SHA256);
    int failures = fails("control (rad)", worst.control_rad, TEST_CONTROL_LIMIT_RAD);
    failures += fails("navigation", worst.navigation, TEST_RELATIVE_LIMIT);
    failures += fails("estimates", worst.estimates, TEST_RELATIVE_LIMIT);
    failures += fails("interval", worst.interval, TEST_RELATIVE_LIMIT);
    printf("%s, %lu calls\n", failures ? "FAIL" : "PASS", calls);
    return failures ? 1 : 0;
}
