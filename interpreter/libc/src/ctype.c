// provides: isupper islower isalpha isdigit isxdigit isspace isprint isgraph isblank iscntrl ispunct isalnum isascii
// provides: toascii tolower toupper
// Character classes in the "C" locale. A true result is the same bit as glibc's, and no function branches.
#include <ctype.h>

#define WITHIN(c, first, last) ((unsigned)(c) - (first) <= (last) - (first))

int isupper(int c) { return WITHIN(c, 'A', 'Z') << 8; }

int islower(int c) { return WITHIN(c, 'a', 'z') << 9; }

int isalpha(int c) { return WITHIN(c | 32, 'a', 'z') << 10; }

int isdigit(int c) { return WITHIN(c, '0', '9') << 11; }

int isxdigit(int c) { return (WITHIN(c, '0', '9') | WITHIN(c | 32, 'a', 'f')) << 12; }

int isspace(int c) { return (WITHIN(c, '\t', '\r') | (c == ' ')) << 13; }

int isprint(int c) { return WITHIN(c, ' ', '~') << 14; }

int isgraph(int c) { return WITHIN(c, '!', '~') << 15; }

int isblank(int c) { return (c == ' ') | (c == '\t'); }

int iscntrl(int c) { return (WITHIN(c, 0, 31) | (c == 127)) << 1; }

int ispunct(int c) { return (WITHIN(c, '!', '~') & !isalnum(c)) << 2; }

int isalnum(int c) { return (WITHIN(c, '0', '9') | WITHIN(c | 32, 'a', 'z')) << 3; }

int isascii(int c) { return WITHIN(c, 0, 127); }

int toascii(int c) { return c & 127; }

int tolower(int c) { return c + 32 * WITHIN(c, 'A', 'Z'); }

int toupper(int c) { return c - 32 * WITHIN(c, 'a', 'z'); }
