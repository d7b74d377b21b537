// provides: sqrt sqrtf sqrtl fabs fabsf fabsl floor floorf floorl ceil ceilf ceill trunc truncf truncl round roundf
// provides: roundl rint rintf rintl copysign copysignf copysignl fmod fmodf fmodl
// Square roots, signs, and rounding to a whole number.
#include "__math.h"

EXACT_UNARY(sqrt, CHECK)
EXACT_UNARY(fabs, NO_CHECK)
EXACT_UNARY(floor, NO_CHECK)
EXACT_UNARY(ceil, NO_CHECK)
EXACT_UNARY(trunc, NO_CHECK)
EXACT_UNARY(round, NO_CHECK)
EXACT_UNARY(rint, NO_CHECK)
EXACT_BINARY(copysign, NO_CHECK)
EXACT_BINARY(fmod, CHECK)
