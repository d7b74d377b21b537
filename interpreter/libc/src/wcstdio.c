// provides: fwide fgetwc getwc getwchar ungetwc fgetws fputwc putwc putwchar fputws vfwprintf vwprintf vswprintf
// provides: wprintf fwprintf swprintf
// Wide characters on streams, and the wprintf family. Streams have no orientation: wide and narrow calls mix freely.
#include "__host.h"
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

int fwide(FILE *stream, int mode) { return (mode > 0) - (mode < 0); }

wint_t fgetwc(FILE *stream) {
  int c = fgetc(stream);
  return c > 127 ? __tagc_fail(-EILSEQ) : c;
}

wint_t getwc(FILE *stream) { return fgetwc(stream); }

wint_t getwchar(void) { return fgetwc(stdin); }

wint_t ungetwc(wint_t wc, FILE *stream) { return ungetc(wctob(wc), stream); }

wchar_t *fgetws(wchar_t *ws, int n, FILE *stream) {
  int length = 0;
  for (wint_t wc = 0; length < n - 1 && wc != '\n' && (wc = fgetwc(stream)) != WEOF;)
    ws[length++] = wc;
  if (!length && n != 1) return NULL;
  ws[length] = 0;
  return ws;
}

wint_t fputwc(wchar_t wc, FILE *stream) { return fputc(wctob(wc) < 0 ? '?' : wc, stream) == EOF ? WEOF : (wint_t)wc; }

wint_t putwc(wchar_t wc, FILE *stream) { return fputwc(wc, stream); }

wint_t putwchar(wchar_t wc) { return fputwc(wc, stdout); }

int fputws(const wchar_t *ws, FILE *stream) {
  while (*ws)
    if (fputwc(*ws++, stream) == WEOF) return -1;
  return 1;
}

struct sink {
  FILE *stream; // null when writing to `out`
  wchar_t *out;
  size_t size, total;
  int failed;
};

static void emit(struct sink *sink, wchar_t wc) {
  if (sink->stream) sink->failed |= fputwc(wc, sink->stream) == WEOF;
  else if (sink->total + 1 < sink->size) sink->out[sink->total] = wc;
  sink->total++;
}

// A negative width puts the padding on the right.
static void emit_field(struct sink *sink, const wchar_t *text, long n, long width) {
  for (long i = n; i < width; i++)
    emit(sink, ' ');
  for (long i = 0; i < n; i++)
    emit(sink, text[i]);
  for (long i = n; i < -width; i++)
    emit(sink, ' ');
}

static void emit_narrow(struct sink *sink, const char *format, ...) {
  va_list args;
  va_start(args, format);
  int length = vsnprintf(NULL, 0, format, args);
  va_end(args);
  char *text = length < 0 ? NULL : __tagc_malloc(length + 1L, 16);
  sink->failed |= !text;
  if (!text) return;
  va_start(args, format);
  vsprintf(text, format, args);
  va_end(args);
  for (int i = 0; i < length; i++)
    emit(sink, text[i]);
  __tagc_free(text);
}

// A width or a precision: digits, or '*'.
static int read_count(const wchar_t **format, va_list *args) {
  if (**format == '*') return ++*format, va_arg(*args, int);
  int count = 0;
  for (; **format >= '0' && **format <= '9'; ++*format)
    if (count < 100000000) count = count * 10 + **format - '0';
  return count;
}

// Performs the conversion whose text starts at `format`, and returns what follows it.
static const wchar_t *convert(struct sink *sink, const wchar_t *format, va_list *args) {
  char spec[24] = "%";
  size_t used = 1;
  while (used < 8 && *format && wcschr(L"-+ #0'", *format))
    spec[used++] = *format++;
  int width = read_count(&format, args), precision = -1;
  if (*format == '.') format++, precision = read_count(&format, args);
  if (strchr(spec, '-') && width > 0) width = -width;
  char *length = strcpy(spec + used, "*.*") + 3;
  for (used += 3; used < 16 && *format && wcschr(L"hlLqjzt", *format);)
    spec[used++] = *format++;
  int is_long = *length && *length != 'h', letter = *format ? wctob(*format++) : 0;
  int is_longer = *length == 'L' || *length == 'q' || !strcmp(length, "ll");
  spec[used] = letter;

  if (letter == 'S' || (letter == 's' && is_long)) {
    const wchar_t *text = va_arg(*args, wchar_t *);
    if (!text) text = L"(null)";
    emit_field(sink, text, wcsnlen(text, precision < 0 ? -1 : precision), width);
  } else if (letter == 'C' || letter == 'c') {
    emit_field(sink, &(wchar_t){va_arg(*args, int)}, 1, width);
  } else if (letter == 'n') {
    size_t size = is_long ? sizeof(long) : !*length || *length == 'n' ? sizeof(int) : length[1] == 'h' ? 1 : 2;
    __tagc_copy(va_arg(*args, void *), &sink->total, size);
  } else if (letter == 's' || letter == 'p') {
    emit_narrow(sink, spec, width, precision, va_arg(*args, void *));
  } else if (letter && strchr("diuoxXbB", letter)) {
    if (is_long) emit_narrow(sink, spec, width, precision, va_arg(*args, long));
    else emit_narrow(sink, spec, width, precision, va_arg(*args, int));
  } else if (letter && strchr("aAeEfFgG", letter)) {
    if (is_longer) emit_narrow(sink, spec, width, precision, va_arg(*args, long double));
    else emit_narrow(sink, spec, width, precision, va_arg(*args, double));
  } else if (letter == '%' || letter == 'm') {
    emit_narrow(sink, spec, width, precision);
  } else {
    sink->failed = __tagc_fail(-EINVAL);
  }
  return format;
}

static int print(struct sink *sink, const wchar_t *format, va_list ap) {
  va_list args;
  va_copy(args, ap);
  while (*format && !sink->failed) {
    if (*format == '%') format = convert(sink, format + 1, &args);
    else emit(sink, *format++);
  }
  va_end(args);
  return sink->failed ? -1 : (int)sink->total;
}

int vfwprintf(FILE *stream, const wchar_t *format, va_list args) {
  return print(&(struct sink){.stream = stream}, format, args);
}

int vwprintf(const wchar_t *format, va_list args) { return vfwprintf(stdout, format, args); }

int vswprintf(wchar_t *wcs, size_t maxlen, const wchar_t *format, va_list args) {
  struct sink sink = {.out = wcs, .size = maxlen};
  int length = print(&sink, format, args);
  if (maxlen) wcs[sink.total < maxlen ? sink.total : maxlen - 1] = 0;
  return sink.total < maxlen ? length : -1;
}

#define PRINT(function, ...)                        \
  va_list args;                                     \
  va_start(args, format);                           \
  int length = function(__VA_ARGS__, format, args); \
  va_end(args);                                     \
  return length

int wprintf(const wchar_t *format, ...) { PRINT(vfwprintf, stdout); }

int fwprintf(FILE *stream, const wchar_t *format, ...) { PRINT(vfwprintf, stream); }

int swprintf(wchar_t *wcs, size_t maxlen, const wchar_t *format, ...) { PRINT(vswprintf, wcs, maxlen); }
