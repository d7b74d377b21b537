// provides: btowc wctob mbsinit mbrtowc wcrtomb mbsrtowcs wcsrtombs mbrlen mbtowc mblen wctomb mbstowcs wcstombs
// provides: mbrtoc32 mbrtoc16 c32rtomb c16rtomb
// Between bytes and wide characters. The "C" locale has the 128 characters of ASCII, and no shift states.
#include "__host.h"
#include <errno.h>
#include <stdlib.h>
#include <uchar.h>

wint_t btowc(int c) { return (unsigned)c < 128 ? (wint_t)c : WEOF; }

int wctob(wint_t c) { return c < 128 ? (int)c : -1; }

int mbsinit(const mbstate_t *ps) { return 1; }

size_t mbrtowc(wchar_t *pwc, const char *s, size_t n, mbstate_t *ps) {
  if (!s) return 0;
  if (!n) return -2;
  if (*s < 0) return __tagc_fail(-EILSEQ);
  if (pwc) *pwc = *s;
  return *s != 0;
}

size_t wcrtomb(char *s, wchar_t wc, mbstate_t *ps) {
  if (s && wctob(wc) < 0) return __tagc_fail(-EILSEQ);
  if (s) *s = wc;
  return 1;
}

size_t mbsrtowcs(wchar_t *dest, const char **src, size_t len, mbstate_t *ps) {
  const char *from = *src;
  size_t n = 0, step = 1;
  while ((!dest || n < len) && (step = mbrtowc(dest ? dest + n : NULL, from + n, 1, ps)) == 1)
    n++;
  if (dest) *src = step ? from + n : NULL;
  return step > 1 ? step : n;
}

size_t wcsrtombs(char *dest, const wchar_t **src, size_t len, mbstate_t *ps) {
  const wchar_t *from = *src;
  for (size_t n = 0;; n++) {
    if (dest) *src = from + n;
    if (dest && n == len) return n;
    if (wctob(from[n]) < 0) return __tagc_fail(-EILSEQ);
    if (dest) dest[n] = from[n];
    if (from[n]) continue;
    if (dest) *src = NULL;
    return n;
  }
}

size_t mbrlen(const char *s, size_t n, mbstate_t *ps) { return mbrtowc(NULL, s, n, ps); }

int mbtowc(wchar_t *pwc, const char *s, size_t n) { return s && !n ? -1 : (int)mbrtowc(pwc, s, n, NULL); }

int mblen(const char *s, size_t n) { return mbtowc(NULL, s, n); }

int wctomb(char *s, wchar_t wc) { return s ? (int)wcrtomb(s, wc, NULL) : 0; }

size_t mbstowcs(wchar_t *dest, const char *src, size_t n) { return mbsrtowcs(dest, &src, n, NULL); }

size_t wcstombs(char *dest, const wchar_t *src, size_t n) { return wcsrtombs(dest, &src, n, NULL); }

size_t mbrtoc32(char32_t *pc32, const char *s, size_t n, mbstate_t *ps) { return mbrtowc((wchar_t *)pc32, s, n, ps); }

size_t mbrtoc16(char16_t *pc16, const char *s, size_t n, mbstate_t *ps) {
  size_t length = mbrlen(s, n, ps);
  if (s && pc16 && length <= 1) *pc16 = *s;
  return length;
}

size_t c32rtomb(char *s, char32_t c32, mbstate_t *ps) { return wcrtomb(s, c32, ps); }

size_t c16rtomb(char *s, char16_t c16, mbstate_t *ps) { return wcrtomb(s, c16, ps); }
