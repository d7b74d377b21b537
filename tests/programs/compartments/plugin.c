// The other compartment of calls.c.
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int state[2] = {2, 1};

static void farewell(void) { puts(state[0] == 1 ? "sorted" : "unsorted"); }
static void on_signal(int number) { puts(state[1] ? "signal" : ""); }
static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

void plugin_private(void) {}

void *plugin_hook(int which) { return which ? (void *)compare : (void *)farewell; }

void plugin_log(const char *format, ...) {
  va_list ap;
  va_start(ap, format);
  vprintf(format, ap);
  va_end(ap);
}

void plugin_run(void (*callback)(void), FILE *file, const char *argument) {
  qsort(state, 2, sizeof *state, compare);
  atexit(farewell);
  signal(SIGINT, on_signal);
  errno = 0;
  fputs(argument, file);
  puts(getenv("NAME"));
#ifdef NOT_IMPORTED
  strlen(argument);
#endif
  callback();
}
