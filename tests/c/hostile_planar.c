/* Feeds a planar export bad readings and states. Exits with the line of the first promise that it breaks. */
#include "skipline.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(holds) do { if (!(holds)) { printf("line %d\n", __LINE__); exit(1); } } while (0)

static const float wild[] = {0, 1e-38f, -1, 30, 1999, -1999, 2001, 3e38f, NAN, INFINITY};

static skipline_real drawn(void) { return (skipline_real)wild[(size_t)rand() % (sizeof wild / sizeof wild[0])]; }

int main(void)
{
    const skipline_state entry = {10668, (skipline_real)-0.1, 121920, 0};
    skipline_computer computer;

    for (int flight = 0; flight < 400; flight++) {
        const skipline_state any = {drawn(), drawn(), drawn(), drawn()};
        skipline_start(&computer, flight % 4 ? entry : any, (skipline_forces){drawn(), drawn()});
        for (int cycle = 0; cycle < 300; cycle++) {
            const skipline_forces reading = {drawn(), drawn()};
            const int is_bad = !(fabs((double)reading.lift_m_s2) < 2000 && fabs((double)reading.drag_m_s2) < 2000);
            CHECK(!(skipline_step(&computer, reading, reading) & SKIPLINE_BAD_READING) == !is_bad);
            CHECK(fabs((double)skipline_control_rad(&computer, drawn())) < 10);
            CHECK(skipline_interval_s(&computer) >= SKIPLINE_INTERVAL_S);
        }
    }
    puts("PASS");
    return 0;
}
