// Every operator on the edge values of every type. The comparison with the Coq semantics checks each result;
// here they are only held to a few laws.
// tagc run -D T=char => exit 0
// tagc run -D T=int => exit 0
// tagc run -D T=unsigned => exit 0
// tagc run -D T=long => exit 0
// tagc run -D T=uint64_t => exit 0
// tagc run -D T=__int128_t => exit 0
// tagc run -D T=__uint128_t => exit 0
// tagc run -D T=float -D FLOAT=FLT => exit 0
// tagc run -D T=double -D FLOAT=DBL => exit 0
// tagc run -D T=extended -D FLOAT=LDBL => exit 0
#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdint.h>

typedef long double extended;

#define PASTE(a, b) a##b
#define LIMIT(type, name) PASTE(type, name)

#ifdef FLOAT
static T edges[] = {0, -0.0, 1, -2.5, 1 / 3.0L, 3e9, -1e19, 1e19, LIMIT(FLOAT, _MAX), LIMIT(FLOAT, _MIN),
                    LIMIT(FLOAT, _TRUE_MIN), LIMIT(FLOAT, _EPSILON) / 2, INFINITY, -INFINITY, NAN};
#else
#define TOP ((__uint128_t)1 << (8 * sizeof(T) - 1))
static T edges[] = {0, 1, -1, 2, -7, 31, 33, 65, (T)0x123456789abcdef1, (T)TOP, (T)(TOP - 1)};
#endif

enum { COUNT = sizeof edges / sizeof *edges };

static void one(T a) {
  volatile long double all[] = {-a, !a, (float)a, (double)a, (signed char)a, (unsigned short)a, (int)a, (unsigned)a,
                                (long)a, (unsigned long)a, (__int128_t)a, (__uint128_t)a};
  assert(all[1] == (a == 0));
#ifndef FLOAT
  struct { int low : 3; long middle : 37; unsigned high : 9; } fields = {a, a, ~a};
  assert((fields.low & 7) == (a & 7) && (fields.middle & 127) == (a & 127) && fields.high == (~a & 511));
#endif
}

static void two(T a, T b) {
  T sum = a + b, difference = a - b, product = a * b;
  assert((a < b) + (a == b) + (a > b) == (a <= b || a >= b) && (a != b) == !(a == b));
#ifdef FLOAT
  T quotient = a / b;
  assert(a == a || (sum != sum && difference != difference && product != product && quotient != quotient));
#else
  T left = a << b, right = a >> b;
  assert((T)(sum - b) == a && (T)(difference + b) == a && product == (T)(b * a) && (a ^ b) == (a | b) - (a & b));
  assert(b ? (T)(a / b * b + a % b) == a : left == a && right == a);
#endif
}

int main(void) {
  for (int i = 0; i < COUNT; i++) {
    one(edges[i]);
    for (int j = 0; j < COUNT; j++) two(edges[i], edges[j]);
  }
}
