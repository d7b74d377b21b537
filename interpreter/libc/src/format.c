// provides: __tagc_format
// The engine of the printf family. It reads the format and the arguments, and the host writes the numbers.
//
// Output goes to the descriptor `fd` or, if that is TO_MEMORY, to the `room` bytes at `out`. Each helper returns the
// full length of what it was given, or the host's failure.
#include "__format.h"
#include "__stream.h"

enum { EINVAL_NUMBER = 22, EOVERFLOW_NUMBER = 75, EILSEQ_NUMBER = 84 };

long __host_print_integer(int fd, int spec, int width, int precision, long value);
long __host_print_double(int fd, int spec, int width, int precision, double value);
long __host_print_long_double(int fd, int spec, int width, int precision, long double value);
long __host_format_double(char *out, size_t capacity, int spec, int width, int precision, double value);
long __host_format_long_double(char *out, size_t capacity, int spec, int width, int precision, long double value);

extern int errno;
char *strerror(int errnum);

#define NEXT(type) __builtin_va_arg(args, type)
#define IS_DIGIT(c) ((unsigned)(c) - '0' < 10)

static long put(int fd, char *out, size_t room, const char *text, size_t n) {
  if (fd != TO_MEMORY) return __host_put_bytes(fd, text, n);
  if (room) __tagc_copy(out, text, n < room ? n : room);
  return n;
}

// A zero with no digits is all padding.
static long put_spaces(int fd, char *out, size_t room, int n) {
  return fd != TO_MEMORY ? __host_print_integer(fd, 'd', n, 0, 0) : __host_format_integer(out, room, 'd', n, 0, 0);
}

// Writes n characters, each the first byte of `stride`, in a field of `width`.
static long put_field(int fd, char *out, size_t room, int spec, size_t width, const char *text, size_t n, int stride) {
  size_t padding = width > n ? width - n : 0, at = spec & LEFT ? 0 : padding;
  long result = at ? put_spaces(fd, out, room, padding) : 0;
  if (stride == 1)
    result = put(fd, out + at, at < room ? room - at : 0, text, n);
  else
    for (size_t i = 0; i < n; i++)
      result = put(fd, out + at + i, at + i < room, text + i * stride, 1);
  if (padding > at) result = put_spaces(fd, out + n, n < room ? room - n : 0, padding);
  return result < 0 ? result : (long)(n + padding);
}

static long put_string(int fd, char *out, size_t room, int spec, int width, int precision, const char *s) {
  if (!s) s = precision < 0 || precision >= 6 ? "(null)" : "";
  if (fd != TO_MEMORY && !width && precision < 0) return __host_put_text(fd, s);
  size_t n = 0, limit = precision;
  while (n != limit && s[n])
    n++;
  return put_field(fd, out, room, spec, width, s, n, 1);
}

static long put_wide_string(int fd, char *out, size_t room, int spec, int width, int precision, const unsigned *s) {
  if (!s) return put_string(fd, out, room, spec, width, precision, 0);
  size_t n = 0, limit = precision;
  for (; n != limit && s[n]; n++)
    if (s[n] > 127) return -EILSEQ_NUMBER;
  return put_field(fd, out, room, spec, width, (const char *)s, n, sizeof *s);
}

static long put_character(int fd, char *out, size_t room, int spec, int width, char c) {
  return put_field(fd, out, room, spec, width, &c, 1, 1);
}

// The N of "N$" at `at`, or 0.
static int position_at(const char *at) {
  int n = 0;
  for (; IS_DIGIT(*at) && n < 100000; at++)
    n = n * 10 + *at - '0';
  return *at == '$' ? n : 0;
}

// How `format` takes its argument number `position`: as an int 'i', a long 'l', a double 'f' or a long double 'L'.
static int kind_of_argument(const char *format, int position) {
  while (*format) {
    if (*format++ != '%') continue;
    int is_wanted = position_at(format) == position, longs = 0, c;
    for (; (c = *format); format++) {
      if (c == '*' && position_at(format + 1) == position) return 'i';
      if (c == 'l' || c == 'j' || c == 'z' || c == 'Z' || c == 't') longs++;
      else if (c == 'L' || c == 'q') longs = 2;
      else if (c == '%' || (c >= 'A' && c != 'h' && c != 'I')) break;
    }
    if (c) format++;
    if (!is_wanted) continue;
    if ((c | 32) == 'a' || ((c | 32) >= 'e' && (c | 32) <= 'g')) return longs > 1 ? 'L' : 'f';
    return (c | 32) == 's' || c == 'p' || c == 'n' || (longs && c != 'c') ? 'l' : 'i';
  }
  return 'i';
}

// If "N$" stands at `at`, makes argument N of `ap` the next one in `args`. Returns what follows it.
static const char *select_argument(const char *at, const char *format, va_list *args, va_list ap) {
  int position = position_at(at);
  if (!position) return at;
  __builtin_va_copy(*args, ap);
  for (int i = 1; i < position; i++) {
    int kind = kind_of_argument(format, i);
    if (kind == 'i') (void)__builtin_va_arg(*args, int);
    else if (kind == 'l') (void)__builtin_va_arg(*args, long);
    else if (kind == 'f') (void)__builtin_va_arg(*args, double);
    else (void)__builtin_va_arg(*args, long double);
  }
  while (*at++ != '$') {}
  return at;
}

int __tagc_format(int fd, char *out, size_t size, const char *format, va_list ap) {
  va_list args;
  __builtin_va_copy(args, ap);
  size_t room = size ? size - 1 : 0;
  long total = 0, failure = 0;
  const char *at = format;
  while (*at) {
    const char *start = at;
    long n = 0;
    if (*at != '%') {
      do n++;
      while (*++at && *at != '%');
      n = put(fd, out, room, start, n);
    } else {
      int spec = 0, c = *++at;
      long width = 0, precision = -1;
      const char *position = 0;
      // Only letters can follow when there is no position, flag, width or precision.
      if (c < 'A') {
        if (IS_DIGIT(c) && position_at(at))
          for (position = at; *at++ != '$';) {}
        for (;; at++) {
          c = *at;
          if (c == '-') spec |= LEFT;
          else if (c == '0') spec |= ZERO;
          else if (c == '+') spec |= PLUS;
          else if (c == ' ') spec |= SPACE;
          else if (c == '#') spec |= ALTERNATE;
          else if (c != '\'') break;
        }
        if (c == '*') {
          at = select_argument(at + 1, format, &args, ap);
          width = NEXT(int);
          if (width < 0) spec |= LEFT, width = -width;
        }
        for (; IS_DIGIT(*at) && width <= __INT_MAX__; at++)
          width = width * 10 + *at - '0';
        if (*at == '.' && *++at == '*') {
          at = select_argument(at + 1, format, &args, ap);
          precision = NEXT(int);
          if (precision < 0) precision = -1;
        } else if (at[-1] == '.') {
          for (precision = 0; IS_DIGIT(*at) && precision <= __INT_MAX__; at++)
            precision = precision * 10 + *at - '0';
        }
        if (position) select_argument(position, format, &args, ap);
        if (width > __INT_MAX__ || precision > __INT_MAX__) {
          failure = -EOVERFLOW_NUMBER;
          break;
        }
      }

      // Below 0 for short and char, above it for long and long long.
      int length = 0;
    conversion:
      c = *at++;
      spec = (spec & ~0xff) | (c & 0xff);
      switch (c) {
      case 'h':
        length--;
        goto conversion;
      case 'l': case 'j': case 'z': case 'Z': case 't':
        length++;
        goto conversion;
      case 'L': case 'q':
        length = 2;
        goto conversion;
      case 'd': case 'i':
        n = length > 0 ? NEXT(long) : NEXT(int);
        if (length < 0) n = length == -1 ? (short)n : (signed char)n;
        goto integer;
      case 'u': case 'o': case 'x': case 'X': case 'b': case 'B':
        n = length > 0 ? NEXT(unsigned long) : NEXT(unsigned);
        if (length < 0) n &= length == -1 ? 0xffff : 0xff;
        goto integer;
      case 'p':
        n = (long)NEXT(void *);
      integer:
        n = fd != TO_MEMORY ? __host_print_integer(fd, spec, width, precision, n)
                            : __host_format_integer(out, room, spec, width, precision, n);
        break;
      case 'f': case 'F': case 'e': case 'E': case 'g': case 'G': case 'a': case 'A':
        if (length > 1)
          n = fd != TO_MEMORY ? __host_print_long_double(fd, spec, width, precision, NEXT(long double))
                              : __host_format_long_double(out, room, spec, width, precision, NEXT(long double));
        else
          n = fd != TO_MEMORY ? __host_print_double(fd, spec, width, precision, NEXT(double))
                              : __host_format_double(out, room, spec, width, precision, NEXT(double));
        break;
      case 's': case 'S':
        n = length > 0 || c == 'S' ? put_wide_string(fd, out, room, spec, width, precision, NEXT(unsigned *))
                                   : put_string(fd, out, room, spec, width, precision, NEXT(char *));
        break;
      case 'c': case 'C':
        n = NEXT(unsigned);
        n = (length > 0 || c == 'C') && n > 127 ? -EILSEQ_NUMBER : put_character(fd, out, room, spec, width, n);
        break;
      case 'm':
        n = put_string(fd, out, room, spec, width, precision, strerror(errno));
        break;
      case 'n':
        if (length > 0) *NEXT(long *) = total;
        else if (length == 0) *NEXT(int *) = total;
        else if (length == -1) *NEXT(short *) = total;
        else *NEXT(char *) = total;
        break;
      case '%':
        n = put(fd, out, room, "%", 1);
        break;
      case 0:
        n = -EINVAL_NUMBER;
        break;
      default:
        n = put(fd, out, room, start, at - start);
      }
    }
    // Not a break, which would make the rest of the output depend on this piece in the eyes of `sif`.
    if (n < 0) failure = n, n = 0, at = "";
    size_t used = (size_t)n < room ? (size_t)n : room;
    out += used, room -= used, total += n;
  }
  __builtin_va_end(args);
  if (size) *out = 0;
  if (total > __INT_MAX__) failure = -EOVERFLOW_NUMBER;
  return failure ? __tagc_fail(failure) : total;
}
