// provides: vasprintf asprintf vdprintf dprintf
// printf to a new string, and to a descriptor.
#include "__stream.h"
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>

int vasprintf(char **strp, const char *format, va_list ap) {
  va_list again;
  va_copy(again, ap);
  int length = __tagc_format(TO_MEMORY, NULL, 0, format, again);
  va_end(again);
  if (length < 0 || !(*strp = malloc(length + 1L))) return -1;
  return __tagc_format(TO_MEMORY, *strp, length + 1L, format, ap);
}

int asprintf(char **strp, const char *format, ...) {
  va_list ap;
  va_start(ap, format);
  int length = vasprintf(strp, format, ap);
  va_end(ap);
  return length;
}

int vdprintf(int fd, const char *format, va_list ap) {
  if (fd < 0) return __tagc_fail(-EBADF);
  int length = __tagc_format(fd, NULL, 0, format, ap);
  return __tagc_check(__host_flush(fd)) < 0 ? -1 : length;
}

int dprintf(int fd, const char *format, ...) {
  va_list ap;
  va_start(ap, format);
  int length = vdprintf(fd, format, ap);
  va_end(ap);
  return length;
}
