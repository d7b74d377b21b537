// tagc run --policy pvi => exit 0
// prints: 0.64421768723769 0.76484218728449 0.84228838046308 2.8685839505031 2.5961509971494
// prints: 2.0137527074705 -0.35667494393873 -0.15490195998574 2.4392420598661 0.8879040017426
// prints: 0.75858370183953 0.65266656608236 0.67780119383742 1.2980553326476 2.01375 -0.356674943939
// prints: -3 -2 -2 -3 -2 -3 -2
// prints: -0x1.999999999999cp-2 0x1.333333333333p-2 -0x1.0147ae147ae15p+1 0.7 -2.5 3.2
// prints: -0.625 2 -1 -2 -0.5 -2 -40 -1 0x0.0000000000001p-1022 0x1.fffffep-1
// prints: 0xb.504f333f9de6484p-3 0xb.504f333f9de6484p-8226 0x8p+59 0x9p+0 0x8p-4 -16444 0x8.000000000000001p+5060
// prints: 1 -1 1 0 1 0
// prints: sqrt(half) = nan, errno 33
// prints: log(zero) = inf, errno 34
// prints: exp(x * 2000) = inf, errno 34
// prints: exp(x * -2000) = 0, errno 34
// prints: pow(zero, 2) = 0, errno 0
// prints: fmod(x, zero) = nan, errno 33
// prints: exp(INFINITY + zero) = inf, errno 0
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

#define ERROR(call) (errno = 0, result = call, printf("%s = %g, errno %d\n", #call, fabs(result), errno))

int main(void) {
  volatile double x = 0.7, half = -2.5, zero = 0, result;
  printf("%.14g %.14g %.14g %.14g %.14g\n", sin(x), cos(x), tan(x), atan2(x, half), hypot(x, half));
  printf("%.14g %.14g %.14g %.14g %.14g\n", exp(x), log(x), log10(x), pow(x, half), cbrt(x));
  printf("%.14g %.14g %.14g %.14g %.6g %.12Lg\n", sinh(x), asinh(x), erf(x), tgamma(x), expf(x), logl(x));
  printf("%g %g %g %g %g %ld %ld\n", floor(half), ceil(half), trunc(half), round(half), rint(half), lround(half), lrint(half));
  printf("%a %a %a %g %g %g\n", fmod(half, x), remainder(half, x), fma(x, x, half), fmax(NAN, x), fmin(x, half), fdim(x, half));

  int exponent, quotient;
  double whole, fraction = frexp(half, &exponent), rest = remquo(29 + zero, -3, &quotient);
  printf("%g %d %g %d %g", fraction, exponent, rest, quotient % 8, modf(half, &whole));
  printf(" %g %g %d %a %a\n", whole, ldexp(half, 4), ilogb(x), nextafter(zero, 1), nextafterf(1 + zero, 0));

  volatile long double big = 0x1p63L + 1, tiny = LDBL_TRUE_MIN;
  printf("%La %La %La %La", sqrtl(2 + zero), sqrtl(tiny), floorl(big / 2), fmodl(big, 10));
  printf(" %La", frexpl(tiny, &exponent));
  printf(" %d %La\n", exponent, ldexpl(big, 5000));
  printf("%d %d %d %d %d %d\n", isnan(zero / zero) != 0, isinf(-1 / zero), signbit(-zero) != 0, isnormal(tiny),
         fpclassify((float)1e-40) == FP_SUBNORMAL, isgreater(x, NAN));

  ERROR(sqrt(half));
  ERROR(log(zero));
  ERROR(exp(x * 2000));
  ERROR(exp(x * -2000));
  ERROR(pow(zero, 2));
  ERROR(fmod(x, zero));
  ERROR(exp(INFINITY + zero));
}
