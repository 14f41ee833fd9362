#include "skipline.h"

#include <math.h>
#include <stdio.h>

static void widen(double *worst, double error)
{
    if (error > *worst || isnan(error)) {
        *worst = error;
    }
}

static double absolute(skipline_real value, skipline_real expected) { return fabs((double)(value - expected)); }

/* Relative, for values over 1. */
static double relative(skipline_real value, skipline_real expected)
{
    return absolute(value, expected) / fmax(1, fabs((double)expected));
}

static double estimate_error(skipline_estimate value, skipline_estimate expected)
{
    return relative(value.scale, expected.scale) + relative(value.variance, expected.variance);
}

static int fails(const char *name, double error, double limit)
{
    printf("%-14s worst error %.1e, limit %.0e\n", name, error, limit);
    return !(error <= limit);
}
