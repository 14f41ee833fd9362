#include "skipline.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "build without -ffast-math: it removes the compensated sums and the checks for bad readings"
#endif

typedef skipline_real real;

#include "skipline_law.h"

/* ---- The arithmetic. Each function is generated from the Python formula of the same name, in the module that
 * ---- its comment gives, which is what the simulator flies. Numbered equations are Scharmack and Ward's (1966).
 */

@formulas@

/* ---- The interface ---- */

/* False for NaN too. */
static bool is_plausible(real reading_m_s2)
{
    return reading_m_s2 >= -SKIPLINE_LARGEST_READING_M_S2 && reading_m_s2 <= SKIPLINE_LARGEST_READING_M_S2;
}
