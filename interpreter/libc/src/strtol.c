// provides: __tagc_digit strtol strtoll strtoimax strtoul strtoull strtoumax atoi atol atoll
// Converting text to integers.
#include "__numerals.h"
#include <errno.h>
#include <limits.h>

int __tagc_digit(int c) {
  if ((unsigned)c - '0' < 10) return c - '0';
  return (unsigned)(c | 32) - 'a' < 26 ? (c | 32) - 'a' + 10 : 36;
}

static unsigned long convert(const char *nptr, char **endptr, int base, int is_signed) {
  if (base < 0 || base == 1 || base > 36) {
    errno = EINVAL;
    return 0;
  }
  const char *at = nptr;
  while (IS_SPACE(*at))
    at++;
  int negative = *at == '-';
  if (negative || *at == '+') at++;
  if ((base == 0 || base == 16) && at[0] == '0' && (at[1] | 32) == 'x' && __tagc_digit(at[2]) < 16) at += 2, base = 16;
  if (base == 0) base = *at == '0' ? 8 : 10;

  unsigned long value = 0, limit = is_signed ? (unsigned long)LONG_MAX + negative : ULONG_MAX;
  const char *first = at;
  int overflow = 0;
  for (int digit; (digit = __tagc_digit(*at)) < base; at++) {
    overflow |= value > (limit - digit) / base;
    value = value * base + digit;
  }
  if (endptr) *endptr = (char *)(at == first ? nptr : at);
  if (overflow) errno = ERANGE;
  return overflow ? limit : negative ? -value : value;
}

long strtol(const char *nptr, char **endptr, int base) { return convert(nptr, endptr, base, 1); }

long long strtoll(const char *nptr, char **endptr, int base) { return convert(nptr, endptr, base, 1); }

long strtoimax(const char *nptr, char **endptr, int base) { return convert(nptr, endptr, base, 1); }

unsigned long strtoul(const char *nptr, char **endptr, int base) { return convert(nptr, endptr, base, 0); }

unsigned long long strtoull(const char *nptr, char **endptr, int base) { return convert(nptr, endptr, base, 0); }

unsigned long strtoumax(const char *nptr, char **endptr, int base) { return convert(nptr, endptr, base, 0); }

int atoi(const char *nptr) { return convert(nptr, 0, 10, 1); }

long atol(const char *nptr) { return convert(nptr, 0, 10, 1); }

long long atoll(const char *nptr) { return convert(nptr, 0, 10, 1); }
