// provides: printf fprintf sprintf snprintf vprintf vfprintf vsprintf vsnprintf
// The printf family, for streams and for strings.
#include "__stream.h"

#define FORMAT(fd, out, size)                            \
  va_list ap;                                            \
  __builtin_va_start(ap, format);                        \
  int length = __tagc_format(fd, out, size, format, ap); \
  __builtin_va_end(ap);                                  \
  return length

int printf(const char *format, ...) { FORMAT(FD(stdout), 0, 0); }

int fprintf(FILE *stream, const char *format, ...) { FORMAT(FD(stream), 0, 0); }

int sprintf(char *str, const char *format, ...) { FORMAT(TO_MEMORY, str, __LONG_MAX__); }

int snprintf(char *str, size_t size, const char *format, ...) { FORMAT(TO_MEMORY, str, size); }

int vprintf(const char *format, va_list ap) { return __tagc_format(FD(stdout), 0, 0, format, ap); }

int vfprintf(FILE *stream, const char *format, va_list ap) { return __tagc_format(FD(stream), 0, 0, format, ap); }

int vsprintf(char *str, const char *format, va_list ap) {
  return __tagc_format(TO_MEMORY, str, __LONG_MAX__, format, ap);
}

int vsnprintf(char *str, size_t size, const char *format, va_list ap) {
  return __tagc_format(TO_MEMORY, str, size, format, ap);
}
