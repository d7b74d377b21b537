// provides: strtof strtod strtold atof
// Converting text to floating point. This unit finds the numeral, and the host rounds it.
#include "__host.h"
#include "__numerals.h"
#include <errno.h>

// Each takes a numeral without its sign, and gives one byte that tells whether it is out of range.
float __host_parse_float(const char *numeral, size_t n, char *out, size_t capacity);
double __host_parse_double(const char *numeral, size_t n, char *out, size_t capacity);
long double __host_parse_long_double(const char *numeral, size_t n, char *out, size_t capacity);

static int starts_with(const char *s, const char *lowercase) {
  while (*lowercase && (*s | 32) == *lowercase)
    s++, lowercase++;
  return !*lowercase;
}

static size_t skip_digits(const char *s, size_t n, int base) {
  while (__tagc_digit(s[n]) < base)
    n++;
  return n;
}

// Where the digits, point and exponent that begin at s[start] end, or 0 if there is no digit.
static size_t finite_end(const char *s, size_t start, int base) {
  size_t n = skip_digits(s, start, base);
  int has_point = s[n] == '.';
  if (has_point) n = skip_digits(s, n + 1, base);
  if (n == start + has_point) return 0;
  if ((s[n] | 32) != (base == 16 ? 'p' : 'e')) return n;
  size_t digits = n + 1 + (s[n + 1] == '+' || s[n + 1] == '-'), end = skip_digits(s, digits, 10);
  return end == digits ? n : end;
}

static size_t numeral_length(const char *s) {
  if (starts_with(s, "inf")) return starts_with(s, "infinity") ? 8 : 3;
  if (starts_with(s, "nan")) {
    if (s[3] != '(') return 3;
    size_t n = 4;
    while (__tagc_digit(s[n]) < 36 || s[n] == '_')
      n++;
    return s[n] == ')' ? n + 1 : 3;
  }
  size_t hexadecimal = s[0] == '0' && (s[1] | 32) == 'x' ? finite_end(s, 2, 16) : 0;
  return hexadecimal ? hexadecimal : finite_end(s, 0, 10);
}

#define CONVERSION(type, name, parse)                              \
  type name(const char *nptr, char **endptr) {                     \
    const char *at = nptr;                                         \
    while (IS_SPACE(*at))                                          \
      at++;                                                        \
    int negative = *at == '-';                                     \
    if (negative || *at == '+') at++;                              \
    size_t length = numeral_length(at);                            \
    if (endptr) *endptr = (char *)(length ? at + length : nptr);   \
    if (!length) return 0;                                         \
    char out_of_range = 0;                                         \
    type value = (*at | 32) == 'i'   ? (type)__builtin_inf()       \
                 : (*at | 32) == 'n' ? (type)__builtin_nan("")     \
                                     : parse(at, length, &out_of_range, 1); \
    if (out_of_range) errno = ERANGE;                              \
    return negative ? -value : value;                              \
  }

CONVERSION(float, strtof, __host_parse_float)
CONVERSION(double, strtod, __host_parse_double)
CONVERSION(long double, strtold, __host_parse_long_double)

double atof(const char *nptr) { return strtod(nptr, 0); }
