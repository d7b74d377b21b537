// provides: sin sinf sinl cos cosf cosl tan tanf tanl asin asinf asinl acos acosf acosl atan atanf atanl atan2 atan2f
// provides: atan2l hypot hypotf hypotl sincos sincosf
// The trigonometric functions.
#include "__math.h"

INEXACT_UNARY(sin, CHECK)
INEXACT_UNARY(cos, CHECK)
INEXACT_UNARY(tan, CHECK)
INEXACT_UNARY(asin, CHECK)
INEXACT_UNARY(acos, CHECK)
INEXACT_UNARY(atan, NO_CHECK)
INEXACT_BINARY(atan2, NO_CHECK, y, x)
INEXACT_BINARY(hypot, CHECK, x, y)

void sincos(double x, double *sine, double *cosine) { *sine = sin(x), *cosine = cos(x); }

void sincosf(float x, float *sine, float *cosine) { *sine = sinf(x), *cosine = cosf(x); }
