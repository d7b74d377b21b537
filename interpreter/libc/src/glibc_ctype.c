// provides: __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc
// The tables behind the macros of glibc's <ctype.h>, for preprocessed files. Each is indexed from -128 to 255.

#define EACH_8(f, c) f(c), f(c + 1), f(c + 2), f(c + 3), f(c + 4), f(c + 5), f(c + 6), f(c + 7)
#define EACH_32(f, c) EACH_8(f, c), EACH_8(f, c + 8), EACH_8(f, c + 16), EACH_8(f, c + 24)
#define EACH_128(f, c) EACH_32(f, c), EACH_32(f, c + 32), EACH_32(f, c + 64), EACH_32(f, c + 96)

// A negative index stands for the same byte as an unsigned char, except that -1 is EOF.
#define SAME(c) (c)
#define TO_LOWER(c) (c + 32 * (c >= 'A' && c <= 'Z'))
#define TO_UPPER(c) (c - 32 * (c >= 'a' && c <= 'z'))
#define MAPPING(f) {EACH_128(SAME, 128), [127] = -1, EACH_128(f, 0), EACH_128(SAME, 128)}

static const int lowercase[384] = MAPPING(TO_LOWER), uppercase[384] = MAPPING(TO_UPPER);

// The bits that the functions of ctype.c return.
enum {
  BLANK = 1,
  CONTROL = 2,
  HEX = 1 << 12,
  SPACE = 1 << 13,
  PRINT = 1 << 14,
  GRAPH = PRINT | 1 << 15,
  PUNCT = GRAPH | 4,
  DIGIT = GRAPH | 8 | 1 << 11 | HEX,
  UPPER = GRAPH | 8 | 1 << 10 | 1 << 8,
  LOWER = GRAPH | 8 | 1 << 10 | 1 << 9,
};

#define RANGE(first, last) [128 + first ... 128 + last]
static const unsigned short classes[384] = {
    RANGE(0, 8) = CONTROL,
    RANGE('\t', '\t') = CONTROL | SPACE | BLANK,
    RANGE('\n', '\r') = CONTROL | SPACE,
    RANGE(14, 31) = CONTROL,
    RANGE(' ', ' ') = PRINT | SPACE | BLANK,
    RANGE('!', '/') = PUNCT,
    RANGE('0', '9') = DIGIT,
    RANGE(':', '@') = PUNCT,
    RANGE('A', 'F') = UPPER | HEX,
    RANGE('G', 'Z') = UPPER,
    RANGE('[', '`') = PUNCT,
    RANGE('a', 'f') = LOWER | HEX,
    RANGE('g', 'z') = LOWER,
    RANGE('{', '~') = PUNCT,
    RANGE(127, 127) = CONTROL,
};

static const unsigned short *classes_origin = classes + 128;
static const int *lowercase_origin = lowercase + 128, *uppercase_origin = uppercase + 128;

const unsigned short **__ctype_b_loc(void) { return &classes_origin; }

const int **__ctype_tolower_loc(void) { return &lowercase_origin; }

const int **__ctype_toupper_loc(void) { return &uppercase_origin; }
