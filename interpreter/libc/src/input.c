// provides: fgetc getc getchar ungetc fgets gets fread feof ferror clearerr
// Unformatted input.
#include "__host.h"
#include <stdio.h>

int fgetc(FILE *stream) {
  int c = __host_get(stream->__fd);
  return c < 0 ? __tagc_fail(c) : c;
}

int getc(FILE *stream) {
  int c = __host_get(stream->__fd);
  return c < 0 ? __tagc_fail(c) : c;
}

int getchar(void) { return fgetc(stdin); }

int ungetc(int c, FILE *stream) { return c == EOF || __tagc_check(__host_unget(stream->__fd, c)) < 0 ? EOF : c & 0xff; }

char *fgets(char *s, int size, FILE *stream) {
  if (size <= 0) return NULL;
  long length = __tagc_check(__host_get_bytes(stream->__fd, '\n', s, size - 1));
  if (length < 0) return NULL;
  s[length] = 0;
  return s;
}

char *gets(char *s) {
  int c = getchar();
  if (c == EOF) return NULL;
  char *end = s;
  for (; c != EOF && c != '\n'; c = getchar())
    *end++ = c;
  *end = 0;
  return s;
}

size_t fread(void *ptr, size_t size, size_t nmemb, FILE *stream) {
  if (!size || !nmemb) return 0;
  long length = __tagc_check(__host_get_bytes(stream->__fd, -1, ptr, size * nmemb));
  return length < 0 ? 0 : length / size;
}

int feof(FILE *stream) {
  int indicators = __host_indicators(stream->__fd);
  return indicators > 0 && indicators & 1;
}

int ferror(FILE *stream) {
  int indicators = __host_indicators(stream->__fd);
  return indicators < 0 || indicators & 2;
}

void clearerr(FILE *stream) { __host_clear_indicators(stream->__fd); }
