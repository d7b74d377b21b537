// Macros that define the functions of <math.h> over the host's calls of the same names.
#pragma once

extern int errno;

enum { EDOM_NUMBER = 33, ERANGE_NUMBER = 34 };

#define IS_FINITE(x) (x - x == 0)

// A NaN from numbers is a domain error, and an infinity from finite numbers a range error (C17 7.12.1).
#define CHECK(r, x, y)                                                             \
  if (!IS_FINITE(r) && (r != r ? x == x && y == y : IS_FINITE(x) && IS_FINITE(y))) \
  errno = r != r ? EDOM_NUMBER : ERANGE_NUMBER

// For functions that are zero at no finite argument but x = 0.
#define CHECK_UNDERFLOW(r, x, y) \
  CHECK(r, x, y);                \
  if (r == 0 && x != 0 && IS_FINITE(x) && IS_FINITE(y)) errno = ERANGE_NUMBER

#define NO_CHECK(r, x, y)

#define UNARY(type, name, check) \
  type __host_##name(type x);    \
  type name(type x) {            \
    type r = __host_##name(x);   \
    check(r, x, x);              \
    return r;                    \
  }

#define BINARY(type, name, check, x, y) \
  type __host_##name(type x, type y);   \
  type name(type x, type y) {           \
    type r = __host_##name(x, y);       \
    check(r, x, y);                     \
    return r;                           \
  }

// The long double form of these has only the range and precision of double.
#define INEXACT_UNARY(name, check) \
  UNARY(double, name, check)       \
  UNARY(float, name##f, check)     \
  long double name##l(long double x) { return name(x); }

#define INEXACT_BINARY(name, check, x, y) \
  BINARY(double, name, check, x, y)       \
  BINARY(float, name##f, check, x, y)     \
  long double name##l(long double x, long double y) { return name(x, y); }

#define EXACT_UNARY(name, check) \
  UNARY(double, name, check) UNARY(float, name##f, check) UNARY(long double, name##l, check)

#define EXACT_BINARY(name, check) \
  BINARY(double, name, check, x, y) BINARY(float, name##f, check, x, y) BINARY(long double, name##l, check, x, y)

// Expands `define(type, suffix)` for each floating type.
#define EACH_TYPE(define) define(double, ) define(float, f) define(long double, l)
