// provides: setlocale localeconv __ctype_get_mb_cur_max
// The "C" locale, which is the only one.
#include <locale.h>
#include <string.h>

char *setlocale(int category, const char *locale) {
  if (category < 0 || category > 12) return NULL;
  return !locale || !*locale || !strcmp(locale, "C") || !strcmp(locale, "POSIX") ? "C" : NULL;
}

struct lconv *localeconv(void) {
  enum { NONE = 127 };
  static struct lconv conventions = {
      ".",  "",   "",   "",   "",   "",   "",   "",   "",   "",   NONE, NONE,
      NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE,
  };
  return &conventions;
}

size_t __ctype_get_mb_cur_max(void) { return 1; }
