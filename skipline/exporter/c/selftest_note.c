/* Checks skipline.c, call by call, against one flight of Skipline's Python flight software. Run it on the
 * target, with the flight build's compiler options:
 *
 *     cc -std=c99 -O2 skipline.c selftest.c -lm -o selftest && ./selftest
 *
 * Each call starts from the memory that Python had, so rounding does not build up and the limits can be tight.
 */
