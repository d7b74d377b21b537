// provides: getdelim getline
// Reading a line of any length.
#include "__stream.h"
#include <errno.h>
#include <stdlib.h>

ssize_t getdelim(char **lineptr, size_t *n, int delim, FILE *stream) {
  if (!lineptr || !n) return __tagc_fail(-EINVAL);
  size_t length = 0, size = *lineptr ? *n : 0;
  for (;;) {
    if (length + 1 >= size) {
      size = size ? 2 * size : 120;
      char *grown = realloc(*lineptr, size);
      if (!grown) return -1;
      *lineptr = grown, *n = size;
    }
    long more = __tagc_check(__host_get_bytes(FD(stream), delim & 0xff, *lineptr + length, size - length - 1));
    if (more < 0 && !length) return -1;
    if (more > 0) length += more;
    if (length + 1 < size || (*lineptr)[length - 1] == (char)delim) break;
  }
  (*lineptr)[length] = 0;
  return length;
}

ssize_t getline(char **lineptr, size_t *n, FILE *stream) { return getdelim(lineptr, n, '\n', stream); }
