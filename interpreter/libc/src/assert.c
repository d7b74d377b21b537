// provides: __assert_fail perror vwarn vwarnx warn warnx err errx
// Messages on standard error: failed assertions, perror, and <err.h>.
#include "__host.h"
#include <err.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The name comes from the host, since argv may have changed, or belong to another compartment.
static void print_program_name(void) {
  long size = __host_argument(0, NULL, 0);
  if (size <= 1) return;
  char *path = alloca(size);
  __host_argument(0, path, size);
  char *slash = strrchr(path, '/');
  fprintf(stderr, "%s: ", slash ? slash + 1 : path);
}

_Noreturn void __assert_fail(const char *assertion, const char *file, unsigned line, const char *function) {
  print_program_name();
  fprintf(stderr, "%s:%u: %s%sAssertion `%s' failed.\n", file, line, function ? function : "", function ? ": " : "",
          assertion);
  abort();
}

void perror(const char *s) {
  if (s && *s) fprintf(stderr, "%s: %m\n", s);
  else fprintf(stderr, "%m\n");
}

void vwarn(const char *fmt, va_list args) {
  print_program_name();
  if (fmt) vfprintf(stderr, fmt, args);
  fprintf(stderr, fmt ? ": %m\n" : "%m\n");
}

void vwarnx(const char *fmt, va_list args) {
  print_program_name();
  if (fmt) vfprintf(stderr, fmt, args);
  fputc('\n', stderr);
}

#define REPORT(print)  \
  va_list args;        \
  va_start(args, fmt); \
  print(fmt, args);    \
  va_end(args)

void warn(const char *fmt, ...) { REPORT(vwarn); }

void warnx(const char *fmt, ...) { REPORT(vwarnx); }

void err(int eval, const char *fmt, ...) {
  REPORT(vwarn);
  exit(eval);
}

void errx(int eval, const char *fmt, ...) {
  REPORT(vwarnx);
  exit(eval);
}
