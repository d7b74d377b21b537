// provides: wcstol wcstoll wcstoimax wcstoul wcstoull wcstoumax wcstof wcstod wcstold wcsftime vswscanf vfwscanf
// provides: vwscanf swscanf fwscanf wscanf
// Numbers, scanf and dates on wide strings, by way of narrow copies.
#include "__host.h"
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <wchar.h>

// A copy on the heap, in which a character outside ASCII is a byte that no conversion accepts.
static char *narrow(const wchar_t *wide) {
  size_t length = wcslen(wide);
  char *copy = __tagc_malloc(length + 1, 16);
  if (!copy) errno = ENOMEM;
  for (size_t i = 0; copy && i <= length; i++)
    copy[i] = wctob(wide[i]);
  return copy;
}

#define CONVERT(type, call)                                 \
  char *text = narrow(nptr), *end = text;                   \
  type value = text ? call : 0;                             \
  if (endptr) *endptr = (wchar_t *)nptr + (end - text);     \
  __tagc_free(text);                                        \
  return value

#define INTEGER(type, name, function) \
  type name(const wchar_t *nptr, wchar_t **endptr, int base) { CONVERT(type, function(text, &end, base)); }

#define FLOATING(type, name, function) \
  type name(const wchar_t *nptr, wchar_t **endptr) { CONVERT(type, function(text, &end)); }

INTEGER(long, wcstol, strtol)
INTEGER(long long, wcstoll, strtoll)
INTEGER(intmax_t, wcstoimax, strtoimax)
INTEGER(unsigned long, wcstoul, strtoul)
INTEGER(unsigned long long, wcstoull, strtoull)
INTEGER(uintmax_t, wcstoumax, strtoumax)
FLOATING(float, wcstof, strtof)
FLOATING(double, wcstod, strtod)
FLOATING(long double, wcstold, strtold)

size_t wcsftime(wchar_t *s, size_t max, const wchar_t *format, const struct tm *tm) {
  char *pattern = narrow(format), *text = __tagc_malloc(max, 16);
  size_t length = pattern && text ? strftime(text, max, pattern, tm) : 0;
  if (length && mbstowcs(s, text, max) != length) length = 0;
  __tagc_free(pattern);
  __tagc_free(text);
  return length;
}

int vswscanf(const wchar_t *wcs, const wchar_t *format, va_list args) {
  char *text = narrow(wcs), *pattern = narrow(format);
  int assigned = text && pattern ? vsscanf(text, pattern, args) : EOF;
  __tagc_free(text);
  __tagc_free(pattern);
  return assigned;
}

int vfwscanf(FILE *stream, const wchar_t *format, va_list args) {
  char *pattern = narrow(format);
  int assigned = pattern ? vfscanf(stream, pattern, args) : EOF;
  __tagc_free(pattern);
  return assigned;
}

int vwscanf(const wchar_t *format, va_list args) { return vfwscanf(stdin, format, args); }

#define SCAN(function, source)                   \
  va_list args;                                  \
  va_start(args, format);                        \
  int assigned = function(source, format, args); \
  va_end(args);                                  \
  return assigned

int swscanf(const wchar_t *wcs, const wchar_t *format, ...) { SCAN(vswscanf, wcs); }

int fwscanf(FILE *stream, const wchar_t *format, ...) { SCAN(vfwscanf, stream); }

int wscanf(const wchar_t *format, ...) { SCAN(vfwscanf, stdin); }
