// provides: scalbn ldexp scalbln frexp ilogb logb modf scalbnf ldexpf scalblnf frexpf ilogbf logbf modff scalbnl
// provides: ldexpl scalblnl frexpl ilogbl logbl modfl
// Taking floating-point values apart, and scaling them by powers of two.
#include "__math.h"

#define PARTS(type, s)                                                          \
  type __host_scalbn##s(type x, int exp);                                       \
  type __host_trunc##s(type x);                                                 \
  type __host_copysign##s(type x, type y);                                      \
  int __host_ilogb##s(type x);                                                  \
  type scalbn##s(type x, int exp) {                                             \
    type r = __host_scalbn##s(x, exp);                                          \
    CHECK_UNDERFLOW(r, x, x);                                                   \
    return r;                                                                   \
  }                                                                             \
  type ldexp##s(type x, int exp) { return scalbn##s(x, exp); }                  \
  type scalbln##s(type x, long exp) {                                           \
    return scalbn##s(x, exp > 65536 ? 65536 : exp < -65536 ? -65536 : exp);     \
  }                                                                             \
  type frexp##s(type x, int *exp) {                                             \
    *exp = x != 0 && IS_FINITE(x) ? __host_ilogb##s(x) + 1 : 0;                 \
    return __host_scalbn##s(x, -*exp);                                          \
  }                                                                             \
  int ilogb##s(type x) {                                                        \
    if (x != 0 && IS_FINITE(x)) return __host_ilogb##s(x);                      \
    errno = EDOM_NUMBER;                                                        \
    return x == 0 || x != x ? -__INT_MAX__ - 1 : __INT_MAX__;                   \
  }                                                                             \
  type logb##s(type x) {                                                        \
    return x == 0 ? -1 / (x * x) : IS_FINITE(x) ? __host_ilogb##s(x) : x * x;   \
  }                                                                             \
  type modf##s(type x, type *iptr) {                                            \
    type whole = *iptr = __host_trunc##s(x);                                    \
    return __host_copysign##s(whole == x ? 0 : x - whole, x);                   \
  }

EACH_TYPE(PARTS)
