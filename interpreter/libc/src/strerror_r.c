// provides: strerror_r __xpg_strerror_r
// strerror into the caller's buffer, as GNU and as POSIX define it.
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <string.h>

static int is_unknown(const char *message) { return !strncmp(message, "Unknown error", 13); }

char *strerror_r(int errnum, char *buf, size_t buflen) {
  char *message = strerror(errnum);
  if (!is_unknown(message)) return message;
  snprintf(buf, buflen, "%s", message);
  return buf;
}

int __xpg_strerror_r(int errnum, char *buf, size_t buflen) {
  char *message = strerror(errnum);
  size_t length = snprintf(buf, buflen, "%s", message);
  return is_unknown(message) ? EINVAL : length >= buflen ? ERANGE : 0;
}
