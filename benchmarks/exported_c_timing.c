/* Prints the ns of a step over the self-test's flight, the ns of a libm exp, and the bytes of the state. */
#include <time.h>

#define main selftest
#include "selftest.c"
#undef main

enum { ROUNDS = 25, FLIGHTS = 20, CALLS = sizeof test_vectors / sizeof test_vectors[0] };

static volatile skipline_real sink;
static volatile double exponent = 0.5;

static void fly(void)
{
    skipline_computer computer;
    skipline_start(&computer, test_vectors[0].after.state, test_vectors[0].latest);
    for (int k = 1; k < CALLS; k++) {
        skipline_step(&computer, test_vectors[k].mean, test_vectors[k].latest);
        sink = skipline_control_rad(&computer, skipline_interval_s(&computer) / 2);
    }
}

/* Each waits for the last, as the parts of a step do. */
static void exponentials(void)
{
    double value = exponent;
    for (int k = 0; k < CALLS; k++) {
        value = exp(-value);
    }
    sink = (skipline_real)value;
}

static double best_ns(void (*work)(void))
{
    double best = HUGE_VAL;
    for (int round = 0; round < ROUNDS; round++) {
        const clock_t start = clock();
        for (int flight = 0; flight < FLIGHTS; flight++) {
            work();
        }
        best = fmin(best, (double)(clock() - start));
    }
    return 1e9 * best / CLOCKS_PER_SEC / (FLIGHTS * CALLS);
}

int main(void)
{
    printf("%f %f %lu\n", best_ns(fly), best_ns(exponentials), (unsigned long)sizeof(skipline_computer));
    return 0;
}
