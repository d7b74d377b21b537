// provides: wmemmove wmemcpy wmemset wmemchr wmemcmp wcsnlen wcslen wcscpy wcsncpy wcsncat wcscat wcsdup wcsxfrm
// provides: wcsncmp wcscmp wcscoll wcsncasecmp wcscasecmp wcschr wcsrchr wcsstr wcsspn wcscspn wcspbrk wcstok
// Wide strings.
#include "__host.h"
#include <wchar.h>

void *malloc(size_t size);
int tolower(int c);

wchar_t *wmemmove(wchar_t *dest, const wchar_t *src, size_t n) {
  __tagc_copy(dest, src, n * sizeof *dest);
  return dest;
}

wchar_t *wmemcpy(wchar_t *dest, const wchar_t *src, size_t n) { return wmemmove(dest, src, n); }

wchar_t *wmemset(wchar_t *wcs, wchar_t wc, size_t n) {
  for (size_t i = 0; i != n; i++)
    wcs[i] = wc;
  return wcs;
}

wchar_t *wmemchr(const wchar_t *s, wchar_t c, size_t n) {
  for (; n; s++, n--)
    if (*s == c) return (wchar_t *)s;
  return NULL;
}

int wmemcmp(const wchar_t *s1, const wchar_t *s2, size_t n) {
  for (; n; s1++, s2++, n--)
    if (*s1 != *s2) return *s1 < *s2 ? -1 : 1;
  return 0;
}

size_t wcsnlen(const wchar_t *s, size_t maxlen) {
  size_t n = 0;
  while (n != maxlen && s[n])
    n++;
  return n;
}

size_t wcslen(const wchar_t *s) { return wcsnlen(s, -1); }

wchar_t *wcscpy(wchar_t *dest, const wchar_t *src) { return wmemcpy(dest, src, wcslen(src) + 1); }

wchar_t *wcsncpy(wchar_t *dest, const wchar_t *src, size_t n) {
  size_t length = wcsnlen(src, n);
  wmemset(wmemcpy(dest, src, length) + length, 0, n - length);
  return dest;
}

wchar_t *wcsncat(wchar_t *dest, const wchar_t *src, size_t n) {
  size_t length = wcsnlen(src, n);
  wmemcpy(dest + wcslen(dest), src, length)[length] = 0;
  return dest;
}

wchar_t *wcscat(wchar_t *dest, const wchar_t *src) { return wcsncat(dest, src, -1); }

wchar_t *wcsdup(const wchar_t *s) {
  wchar_t *copy = malloc((wcslen(s) + 1) * sizeof *s);
  return copy ? wcscpy(copy, s) : NULL;
}

size_t wcsxfrm(wchar_t *dest, const wchar_t *src, size_t n) {
  size_t length = wcslen(src);
  wmemcpy(dest, src, length < n ? length + 1 : n);
  return length;
}

int wcsncmp(const wchar_t *s1, const wchar_t *s2, size_t n) {
  for (; n && *s1 && *s1 == *s2; n--)
    s1++, s2++;
  return n ? wmemcmp(s1, s2, 1) : 0;
}

int wcscmp(const wchar_t *s1, const wchar_t *s2) { return wcsncmp(s1, s2, -1); }

int wcscoll(const wchar_t *s1, const wchar_t *s2) { return wcscmp(s1, s2); }

int wcsncasecmp(const wchar_t *s1, const wchar_t *s2, size_t n) {
  for (; n && *s1 && tolower(*s1) == tolower(*s2); n--)
    s1++, s2++;
  return n ? tolower(*s1) - tolower(*s2) : 0;
}

int wcscasecmp(const wchar_t *s1, const wchar_t *s2) { return wcsncasecmp(s1, s2, -1); }

wchar_t *wcschr(const wchar_t *wcs, wchar_t wc) {
  while (*wcs && *wcs != wc)
    wcs++;
  return *wcs == wc ? (wchar_t *)wcs : NULL;
}

wchar_t *wcsrchr(const wchar_t *wcs, wchar_t wc) {
  for (size_t n = wcslen(wcs) + 1; n--;)
    if (wcs[n] == wc) return (wchar_t *)wcs + n;
  return NULL;
}

wchar_t *wcsstr(const wchar_t *haystack, const wchar_t *needle) {
  for (size_t length = wcslen(needle); wcsncmp(haystack, needle, length); haystack++)
    if (!*haystack) return NULL;
  return (wchar_t *)haystack;
}

size_t wcsspn(const wchar_t *wcs, const wchar_t *accept) {
  size_t n = 0;
  while (wcs[n] && wcschr(accept, wcs[n]))
    n++;
  return n;
}

size_t wcscspn(const wchar_t *wcs, const wchar_t *reject) {
  size_t n = 0;
  while (!wcschr(reject, wcs[n]))
    n++;
  return n;
}

wchar_t *wcspbrk(const wchar_t *wcs, const wchar_t *accept) {
  wcs += wcscspn(wcs, accept);
  return *wcs ? (wchar_t *)wcs : NULL;
}

wchar_t *wcstok(wchar_t *wcs, const wchar_t *delim, wchar_t **ptr) {
  wchar_t *token = wcs ? wcs : *ptr;
  if (!token) return NULL;
  token += wcsspn(token, delim);
  wchar_t *end = wcspbrk(token, delim);
  if (end) *end++ = 0;
  *ptr = end;
  return *token ? token : NULL;
}
