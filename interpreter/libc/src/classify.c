// provides: __tagc_fpclassifyf __tagc_fpclassify __tagc_fpclassifyl __tagc_signbit isnanf isinff
// provides: finitef isnan isinf finite isnanl isinfl finitel
// Classifying floating-point values, for the built-in functions behind the macros of <math.h>.
#include <float.h>

// The values of FP_NAN, FP_INFINITE, FP_ZERO, FP_SUBNORMAL and FP_NORMAL, in that order.
#define CLASS(x, min, max) (x != x ? 0 : x > max || x < -max ? 1 : x == 0 ? 2 : x < min && x > -min ? 3 : 4)

int __tagc_fpclassifyf(float x) { return CLASS(x, FLT_MIN, FLT_MAX); }

int __tagc_fpclassify(double x) { return CLASS(x, DBL_MIN, DBL_MAX); }

int __tagc_fpclassifyl(long double x) { return CLASS(x, LDBL_MIN, LDBL_MAX); }

long double __host_copysignl(long double x, long double y);

int __tagc_signbit(long double x) { return __host_copysignl(1, x) < 0; }


// The function forms, which programs call when they lack <math.h>.
#define PREDICATES(suffix, type, max)                          \
  int isnan##suffix(type x) { return x != x; }                 \
  int isinf##suffix(type x) { return (x > max) - (x < -max); } \
  int finite##suffix(type x) { return x - x == 0; }

PREDICATES(f, float, FLT_MAX)
PREDICATES(, double, DBL_MAX)
PREDICATES(l, long double, LDBL_MAX)
