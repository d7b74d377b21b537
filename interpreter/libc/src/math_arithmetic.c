// provides: remainder remainderf remainderl nextafter nextafterf nextafterl fma fmax fmin fdim nan nearbyint lrint
// provides: llrint lround llround nexttoward remquo fmaf fmaxf fminf fdimf nanf nearbyintf lrintf llrintf lroundf
// provides: llroundf nexttowardf remquof fmal fmaxl fminl fdiml nanl nearbyintl lrintl llrintl lroundl llroundl
// provides: nexttowardl remquol
// Rounding to integer types, remainders, extremes, and neighbouring values.
#include "__math.h"
#include <math.h>

EXACT_BINARY(remainder, CHECK)
EXACT_BINARY(nextafter, CHECK_UNDERFLOW)

// remquo gives the low three bits of the quotient, so it may first reduce x by 8y, which is exact.
#define ARITHMETIC(type, s)                                                                \
  type __host_fma##s(type x, type y, type z);                                              \
  type fma##s(type x, type y, type z) { return __host_fma##s(x, y, z); }                   \
  type fmax##s(type x, type y) { return x > y || y != y ? x : y; }                         \
  type fmin##s(type x, type y) { return x < y || y != y ? x : y; }                         \
  type fdim##s(type x, type y) { return x <= y ? 0 : x - y; }                              \
  type nan##s(const char *tagp) { return NAN; }                                            \
  type nearbyint##s(type x) { return rint##s(x); }                                         \
  long lrint##s(type x) { return rint##s(x); }                                             \
  long long llrint##s(type x) { return rint##s(x); }                                       \
  long lround##s(type x) { return round##s(x); }                                           \
  long long llround##s(type x) { return round##s(x); }                                     \
  type nexttoward##s(type x, long double y) {                                              \
    return nextafter##s(x, y > x ? INFINITY : y < x ? -INFINITY : y);                      \
  }                                                                                        \
  type remquo##s(type x, type y, int *quo) {                                               \
    type r = __host_remainder##s(x, y);                                                    \
    *quo = r == r ? lrint##s(fmod##s(x, 8 * y) / y - r / y) : 0;                           \
    return r;                                                                              \
  }

EACH_TYPE(ARITHMETIC)
