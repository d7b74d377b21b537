// provides: iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper
// provides: iswxdigit wctype iswctype towlower towupper wctrans towctrans
// Classes of wide characters. In the "C" locale, only ASCII belongs to any.
#include <ctype.h>
#include <string.h>
#include <wctype.h>

#define CLASSES(each)                                                                                       \
  each(alnum) each(alpha) each(blank) each(cntrl) each(digit) each(graph) each(lower) each(print) each(punct) \
  each(space) each(upper) each(xdigit)

// The narrow functions accept any int.
#define DEFINE(name) int isw##name(wint_t wc) { return is##name(wc); }
CLASSES(DEFINE)

#define ROW(name) {#name, isw##name},
static const struct {
  char name[8];
  int (*test)(wint_t);
} classes[] = {CLASSES(ROW)};

wctype_t wctype(const char *name) {
  for (size_t i = 0; i < sizeof classes / sizeof *classes; i++)
    if (!strcmp(name, classes[i].name)) return i + 1;
  return 0;
}

int iswctype(wint_t wc, wctype_t desc) { return desc ? classes[desc - 1].test(wc) : 0; }

wint_t towlower(wint_t wc) { return tolower(wc); }

wint_t towupper(wint_t wc) { return toupper(wc); }

wctrans_t wctrans(const char *name) {
  static const int to_lower = 0, to_upper = 1;
  return !strcmp(name, "tolower") ? &to_lower : !strcmp(name, "toupper") ? &to_upper : NULL;
}

wint_t towctrans(wint_t wc, wctrans_t desc) { return !desc ? wc : *desc ? towupper(wc) : towlower(wc); }
