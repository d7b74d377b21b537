// provides: sinh sinhf sinhl cosh coshf coshl tanh tanhf tanhl asinh asinhf asinhl acosh acoshf acoshl atanh atanhf
// provides: atanhl erf erff erfl erfc erfcf erfcl tgamma tgammaf tgammal lgamma lgammaf lgammal j0 j1 y0 y1
// The hyperbolic, error, gamma and Bessel functions.
#include "__math.h"

INEXACT_UNARY(sinh, CHECK)
INEXACT_UNARY(cosh, CHECK)
INEXACT_UNARY(tanh, NO_CHECK)
INEXACT_UNARY(asinh, NO_CHECK)
INEXACT_UNARY(acosh, CHECK)
INEXACT_UNARY(atanh, CHECK)
INEXACT_UNARY(erf, NO_CHECK)
INEXACT_UNARY(erfc, CHECK_UNDERFLOW)
INEXACT_UNARY(tgamma, CHECK_UNDERFLOW)
INEXACT_UNARY(lgamma, CHECK)
UNARY(double, j0, NO_CHECK)
UNARY(double, j1, NO_CHECK)
UNARY(double, y0, CHECK)
UNARY(double, y1, CHECK)
