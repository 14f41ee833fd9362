/* Skipline entry guidance: navigator, estimator, predictor, control generator, load limiter and hold.
 *
 *     skipline_computer computer;
 *     skipline_status status = skipline_start(&computer, entry, sensed);
 *     while (!(status & (SKIPLINE_ARRIVED | SKIPLINE_LOST))) {
 *         for skipline_interval_s(&computer) seconds, as often as you like:
 *             steer to skipline_control_rad(&computer, seconds since the last start or step);
 *         status = skipline_step(&computer, mean, latest);
 *     }
 *
 * Nothing is allocated, nothing recurses, and every loop has a bound known at compile time. All memory is in
 * skipline_computer, so computers are independent and a copy of one is a checkpoint. Pointers must not be
 * null. The model is a planar point mass, and the code is not flight-qualified.
 */
#ifndef SKIPLINE_H
#define SKIPLINE_H

#include "skipline_config.h" /* skipline_real, and which law this is */

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    skipline_real speed_m_s;
    skipline_real flight_path_angle_rad; /* negative in a descent */
    skipline_real altitude_m;
    skipline_real range_m; /* along the ground from the entry point */
} skipline_state;

/* Aerodynamic acceleration, as accelerometers sense it. */
typedef struct {
    skipline_real lift_m_s2; /* across the velocity, positive upward */
    skipline_real drag_m_s2; /* against the velocity */
} skipline_forces;

/* Zero, or a sum of the flags below. It describes the latest call only. */
typedef unsigned skipline_status;
#define SKIPLINE_ARRIVED 1u      /* the navigator has reached the target range */
#define SKIPLINE_OUTSIDE_DATA 2u /* the state is beyond those that the law was fitted to */
#define SKIPLINE_LOAD_LIMITED 4u /* the load limiter overruled the law */
#define SKIPLINE_BAD_READING 8u  /* a reading was NaN or beyond 200 g; the last good one stood in for it */
#define SKIPLINE_LOST 16u        /* the state is no longer finite; the control stays as it is until a start */

typedef struct {
    skipline_real scale; /* true over design */
    skipline_real variance;
} skipline_estimate;

typedef struct {
    /* Yours to read, for telemetry. */
    skipline_state state;           /* as navigated, at the last call */
    skipline_estimate drag;         /* lumps together density, mass and drag coefficient */
    skipline_estimate lift_to_drag;

    /* The rest may change between releases. */
    skipline_Navigation navigation;
    skipline_Command command;
} skipline_computer;

/* Set up `computer` at entry, above the sensible air, and plan the first interval. */
skipline_status skipline_start(skipline_computer *computer, skipline_state entry, skipline_forces sensed);

/* Call when the interval has run out, to plan the next. `mean` is the velocity that the accelerometers gained
 * over the interval, divided by its length; `latest` is what they read now. */
skipline_status skipline_step(skipline_computer *computer, skipline_forces mean, skipline_forces latest);

/* The time from the last start or step to the next step. */
skipline_real skipline_interval_s(const skipline_computer *computer);

/* The control to fly, `elapsed_s` into the interval. It is continuous from one interval to the next and is not
 * wrapped to a turn. If the next step is late, it stays at its final value. */
skipline_real skipline_control_rad(const skipline_computer *computer, skipline_real elapsed_s);

#ifdef __cplusplus
}
#endif

#endif
