// tagc run --policy pvi => exit 0
#include "check.h"
#include <stdarg.h>
typedef int T;
old(a, b, c) char a; float b; { return a + b + c; }
static double mean(int count, ...) {
  va_list all, again;
  va_start(all, count);
  va_copy(again, all);
  double sum = 0;
  for (int i = 0; i < count; i++) sum += va_arg(all, double);
  CHECK(va_arg(all, long double) == 9 && *va_arg(all, char *) == 's' && va_arg(again, double) == 1);
  va_end(all);
  va_end(again);
  return sum / count;
}
static T shadow(T T) { return T * 2; }
static T (*pick(void))(T) { return shadow; }
#define NAME(x) _Generic((x), int: 'i', char *: 's', default: '?')
_Static_assert(_Alignof(long double) == 16, "as on x86-64");
int main(void) {
  _Alignas(64) char aligned[1];
  CHECK(old(257, 1.5, 2) == 4 && later(3) == 4 && mean(2, 1.0f, 2.0, 9.0L, "s") == 1.5);
  CHECK(pick()(4) == 8 && (**pick)() == shadow && (unsigned long)aligned % 64 == 0);
  CHECK(NAME(1) == 'i' && NAME("") == 's' && NAME(1.0) == '?');
}
int later(int n) { return n + 1; }
