// provides: __tagc_standard_streams fputc stdin stdout stderr putc putchar fputs puts fwrite fflush
// The standard streams, and unformatted output.
#include "__stream.h"

const int __tagc_standard_streams[3] = {0, 1, 2};

FILE *stdin = (FILE *)&__tagc_standard_streams[0];
FILE *stdout = (FILE *)&__tagc_standard_streams[1];
FILE *stderr = (FILE *)&__tagc_standard_streams[2];

int fputc(int c, FILE *stream) {
  int result = __host_put(FD(stream), c);
  return result < 0 ? __tagc_fail(result) : c & 0xff;
}

int putc(int c, FILE *stream) { return fputc(c, stream); }

int putchar(int c) { return fputc(c, stdout); }

int fputs(const char *s, FILE *stream) {
  long result = __host_put_text(FD(stream), s);
  return result < 0 ? __tagc_fail(result) : 1;
}

int puts(const char *s) {
  long length = __host_put_text(FD(stdout), s);
  long result = length < 0 ? length : __host_put(FD(stdout), '\n');
  return result < 0 ? __tagc_fail(result) : length + 1;
}

size_t fwrite(const void *ptr, size_t size, size_t nmemb, FILE *stream) {
  if (!size || !nmemb) return 0;
  return __tagc_check(__host_put_bytes(FD(stream), ptr, size * nmemb)) < 0 ? 0 : nmemb;
}

int fflush(FILE *stream) { return __tagc_check(stream ? __host_flush(FD(stream)) : __host_flush_all()); }
