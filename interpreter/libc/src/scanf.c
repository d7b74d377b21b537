// provides: vfscanf vscanf vsscanf scanf fscanf sscanf __isoc99_scanf __isoc99_fscanf __isoc99_sscanf __isoc99_vscanf
// provides: __isoc99_vfscanf __isoc99_vsscanf __isoc23_scanf __isoc23_fscanf __isoc23_sscanf __isoc23_vscanf
// provides: __isoc23_vfscanf __isoc23_vsscanf
// The scanf family.
#include "__host.h"
#include "__numerals.h"
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct scanner {
  const char *text; // null when reading from `fd`
  int fd;
  long consumed;
  long allowance; // how many more characters the current conversion may take
  char *token;    // the characters that the current conversion has kept; on the heap
  size_t length, capacity;
};

enum outcome { MATCHED, MISMATCH, NO_INPUT };

// The next character, which stays in the input; EOF at the end of the input or of the field.
static int peek(struct scanner *in) {
  if (!in->allowance) return EOF;
  if (!in->text) return __tagc_check(__host_peek(in->fd));
  int c = (unsigned char)in->text[in->consumed];
  return c ? c : EOF;
}

static void skip(struct scanner *in) {
  if (!in->text) __host_get(in->fd);
  in->consumed++, in->allowance--;
}

static void skip_spaces(struct scanner *in) {
  for (int c; c = peek(in), IS_SPACE(c);)
    skip(in);
}

// Moves c from the input to the token. Without memory, the field ends here.
static int keep(struct scanner *in, int c) {
  if (in->length + 2 > in->capacity) {
    size_t capacity = in->capacity ? 2 * in->capacity : 32;
    char *grown = __tagc_malloc(capacity, 16);
    if (!grown) {
      errno = ENOMEM;
      return in->allowance = 0;
    }
    if (in->length) __tagc_copy(grown, in->token, in->length);
    __tagc_free(in->token);
    in->token = grown, in->capacity = capacity;
  }
  in->token[in->length++] = c;
  in->token[in->length] = 0;
  skip(in);
  return 1;
}

// Keeps the next character if it is `wanted`, a letter in either case.
static int accept(struct scanner *in, int wanted) {
  int c = peek(in);
  return (wanted >= 'a' ? c | 32 : c) == wanted && keep(in, c);
}

static int accept_word(struct scanner *in, const char *word) {
  while (*word && accept(in, *word))
    word++;
  return !*word;
}

static void accept_sign(struct scanner *in) {
  if (!accept(in, '-')) accept(in, '+');
}

static int accept_digits(struct scanner *in, int base) {
  int any = 0;
  for (int c; __tagc_digit(c = peek(in)) < base && keep(in, c);)
    any = 1;
  return any;
}

// `size` is below 0 for short and char, and above it for long and long long.
static void store_integer(void *to, int size, long value) {
  if (size > 0) *(long *)to = value;
  else if (size == 0) *(int *)to = value;
  else if (size == -1) *(short *)to = value;
  else *(char *)to = value;
}

static enum outcome scan_integer(struct scanner *in, int letter, int size, void *to) {
  int base = letter == 'i' ? 0 : letter == 'o' ? 8 : letter == 'd' || letter == 'u' ? 10 : 16;
  if (letter == 'p' && peek(in) == '(') {
    if (!accept_word(in, "(nil)")) return MISMATCH;
    if (to) *(void **)to = NULL;
    return MATCHED;
  }
  accept_sign(in);
  int has_zero = accept(in, '0');
  if (has_zero && base % 16 == 0 && accept(in, 'x')) base = 16;
  if (!base) base = has_zero ? 8 : 10;
  if (!accept_digits(in, base) && !has_zero) return MISMATCH;
  long value = letter == 'd' || letter == 'i' ? strtol(in->token, NULL, base) : (long)strtoul(in->token, NULL, base);
  if (to && letter == 'p') *(void **)to = (void *)value;
  else if (to) store_integer(to, size, value);
  return MATCHED;
}

static int accept_floating(struct scanner *in) {
  accept_sign(in);
  if (accept(in, 'n')) return accept_word(in, "an");
  if (accept(in, 'i')) return accept_word(in, "nf") && (!accept(in, 'i') || accept_word(in, "nity"));
  int any = accept(in, '0'), base = 10;
  if (any && accept(in, 'x')) any = 0, base = 16;
  any |= accept_digits(in, base);
  if (accept(in, '.')) any |= accept_digits(in, base);
  if (any && accept(in, base == 16 ? 'p' : 'e')) {
    accept_sign(in);
    accept_digits(in, 10);
  }
  return any;
}

static enum outcome scan_floating(struct scanner *in, int size, void *to) {
  if (!accept_floating(in)) return MISMATCH;
  if (!to) return MATCHED;
  if (size > 1) *(long double *)to = strtold(in->token, NULL);
  else if (size == 1) *(double *)to = strtod(in->token, NULL);
  else *(float *)to = strtof(in->token, NULL);
  return MATCHED;
}

// The bracket that closes the scan set whose text starts at `set`, or the end of the format.
static const char *set_end(const char *set) {
  set += *set == '^';
  set += *set == ']';
  while (*set && *set != ']')
    set++;
  return set;
}

static int set_holds(const char *set, const char *end, int c) {
  int negated = *set == '^';
  for (const unsigned char *at = (const unsigned char *)set + negated; (const char *)at < end; at++) {
    int is_range = (const char *)at + 2 < end && at[1] == '-' && at[0] <= at[2];
    if (is_range ? at[0] <= c && c <= at[2] : *at == c) return !negated;
    at += is_range;
  }
  return negated;
}

// %c, %s and %[. With `allocate`, the characters go to a new string, whose address is stored.
static enum outcome scan_text(struct scanner *in, int letter, const char *set, int wide, int allocate, void *to) {
  const char *end = letter == '[' ? set_end(set) : NULL;
  size_t n = 0, unit = wide ? sizeof(wchar_t) : 1;
  for (int c; (c = peek(in)) != EOF; n++) {
    if (letter == 's' ? IS_SPACE(c) : letter == '[' && !set_holds(set, end, c)) break;
    if (wide && c > 127) {
      errno = EILSEQ;
      return MISMATCH;
    }
    if (!to || !allocate) skip(in);
    else if (!keep(in, c)) return NO_INPUT;
    if (to && !allocate) store_integer((char *)to + n * unit, wide ? 0 : -2, c);
  }
  if (!n) return MISMATCH;
  if (to && allocate) {
    if (!(to = *(void **)to = malloc((n + 1) * unit))) return NO_INPUT;
    for (size_t i = 0; i < n; i++)
      store_integer((char *)to + i * unit, wide ? 0 : -2, in->token[i]);
  }
  if (to && letter != 'c') store_integer((char *)to + n * unit, wide ? 0 : -2, 0);
  return MATCHED;
}

static enum outcome scan_literal(struct scanner *in, int wanted) {
  int c = peek(in);
  if (c != wanted) return c == EOF ? NO_INPUT : MISMATCH;
  skip(in);
  return MATCHED;
}

static void *argument_at(va_list ap, long position) {
  va_list args;
  va_copy(args, ap);
  void *argument = NULL;
  while (position--)
    argument = va_arg(args, void *);
  va_end(args);
  return argument;
}

static int scan(const char *text, int fd, const char *format, va_list ap) {
  struct scanner in = {.text = text, .fd = fd};
  va_list args;
  va_copy(args, ap);
  int assigned = 0;
  enum outcome outcome = MATCHED;
  while (outcome == MATCHED && *format) {
    int c = (unsigned char)*format++;
    in.allowance = -1, in.length = 0;
    if (IS_SPACE(c)) {
      skip_spaces(&in);
      continue;
    }
    if (c != '%') {
      outcome = scan_literal(&in, c);
      continue;
    }

    long width = 0, position = 0;
    int suppress = 0, allocate = 0, size = 0;
    for (;;) {
      c = *format++;
      if (c >= '0' && c <= '9') width = width < __INT_MAX__ ? width * 10 + c - '0' : width;
      else if (c == '$') position = width, width = 0;
      else if (c == '*') suppress = 1;
      else if (c == 'm') allocate = 1;
      else if (c == 'h') size--;
      else if (c == 'l' || c == 'j' || c == 'z' || c == 't') size++;
      else if (c == 'L' || c == 'q') size = 2;
      else if (c != '\'') break;
    }
    if (!c || (c == '[' && !*set_end(format))) break;
    if (c == 'S' || c == 'C') size = 1, c |= 32;
    if (c != 'c' && c != '[' && c != 'n') skip_spaces(&in);
    if (c == '%') {
      outcome = scan_literal(&in, c);
      continue;
    }

    void *to = suppress ? NULL : position ? argument_at(ap, position) : va_arg(args, void *);
    // The helpers take null to mean "*". A null argument must stop the program instead.
    if (!suppress && !to) *(volatile char *)to = 0;
    if (c == 'n') {
      if (to) store_integer(to, size, in.consumed);
      continue;
    }
    in.allowance = width ? width : c == 'c' ? 1 : -1;
    switch (peek(&in) == EOF ? EOF : c) {
    case EOF:
      outcome = NO_INPUT;
      break;
    case 'd': case 'i': case 'u': case 'o': case 'x': case 'X': case 'p':
      outcome = scan_integer(&in, c, size, to);
      break;
    case 'f': case 'F': case 'e': case 'E': case 'g': case 'G': case 'a': case 'A':
      outcome = scan_floating(&in, size, to);
      break;
    case 'c': case 's': case '[':
      outcome = scan_text(&in, c, format, size > 0, allocate, to);
      if (c == '[') format = set_end(format) + 1;
      break;
    default:
      outcome = MISMATCH;
    }
    assigned += outcome == MATCHED && !suppress;
  }
  va_end(args);
  __tagc_free(in.token);
  return outcome == NO_INPUT && !assigned ? EOF : assigned;
}

int vfscanf(FILE *stream, const char *format, va_list ap) { return scan(NULL, stream->__fd, format, ap); }

int vscanf(const char *format, va_list ap) { return vfscanf(stdin, format, ap); }

int vsscanf(const char *str, const char *format, va_list ap) { return scan(*str ? str : "", -1, format, ap); }

#define SCAN(function, source)                 \
  va_list ap;                                  \
  va_start(ap, format);                        \
  int assigned = function(source, format, ap); \
  va_end(ap);                                  \
  return assigned

int scanf(const char *format, ...) { SCAN(vfscanf, stdin); }

int fscanf(FILE *stream, const char *format, ...) { SCAN(vfscanf, stream); }

int sscanf(const char *str, const char *format, ...) { SCAN(vsscanf, str); }

// The names that glibc's headers give the same functions.
#define GLIBC_NAMES(prefix)                                                                                \
  int prefix##scanf(const char *format, ...) { SCAN(vfscanf, stdin); }                                     \
  int prefix##fscanf(FILE *stream, const char *format, ...) { SCAN(vfscanf, stream); }                     \
  int prefix##sscanf(const char *str, const char *format, ...) { SCAN(vsscanf, str); }                     \
  int prefix##vscanf(const char *format, va_list ap) { return vscanf(format, ap); }                        \
  int prefix##vfscanf(FILE *stream, const char *format, va_list ap) { return vfscanf(stream, format, ap); } \
  int prefix##vsscanf(const char *str, const char *format, va_list ap) { return vsscanf(str, format, ap); }

GLIBC_NAMES(__isoc99_)
GLIBC_NAMES(__isoc23_)
