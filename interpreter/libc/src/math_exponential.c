// provides: exp expf expl exp2 exp2f exp2l expm1 expm1f expm1l log logf logl log2 log2f log2l log10 log10f log10l
// provides: log1p log1pf log1pl cbrt cbrtf cbrtl pow powf powl exp10
// Powers and logarithms.
#include "__math.h"

INEXACT_UNARY(exp, CHECK_UNDERFLOW)
INEXACT_UNARY(exp2, CHECK_UNDERFLOW)
INEXACT_UNARY(expm1, CHECK)
INEXACT_UNARY(log, CHECK)
INEXACT_UNARY(log2, CHECK)
INEXACT_UNARY(log10, CHECK)
INEXACT_UNARY(log1p, CHECK)
INEXACT_UNARY(cbrt, NO_CHECK)
INEXACT_BINARY(pow, CHECK_UNDERFLOW, x, y)

double exp10(double x) { return pow(10, x); }
