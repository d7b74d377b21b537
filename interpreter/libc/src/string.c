// provides: strlen strnlen strcpy strncpy strcat strncat strcmp strncmp strchr strrchr
// The string functions that most programs use.
#include "__host.h"

// Counting with an index keeps the pointer's provenance out of the result.
size_t strlen(const char *s) {
  size_t n = 0;
  while (s[n])
    n++;
  return n;
}

size_t strnlen(const char *s, size_t maxlen) {
  size_t n = 0;
  while (n != maxlen && s[n])
    n++;
  return n;
}

char *strcpy(char *dest, const char *src) {
  __tagc_copy(dest, src, strlen(src) + 1);
  return dest;
}

char *strncpy(char *dest, const char *src, size_t n) {
  size_t length = strnlen(src, n);
  __tagc_copy(dest, src, length);
  __tagc_fill(dest + length, 0, n - length);
  return dest;
}

char *strcat(char *dest, const char *src) {
  __tagc_copy(dest + strlen(dest), src, strlen(src) + 1);
  return dest;
}

char *strncat(char *dest, const char *src, size_t n) {
  char *end = dest + strlen(dest);
  size_t length = strnlen(src, n);
  __tagc_copy(end, src, length);
  end[length] = 0;
  return dest;
}

int strcmp(const char *s1, const char *s2) {
  for (;; s1++, s2++) {
    int a = (unsigned char)*s1, b = (unsigned char)*s2;
    if (a != b || !a) return a - b;
  }
}

int strncmp(const char *s1, const char *s2, size_t n) {
  for (size_t i = 0; i != n; i++) {
    int a = (unsigned char)s1[i], b = (unsigned char)s2[i];
    if (a != b || !a) return a - b;
  }
  return 0;
}

char *strchr(const char *s, int c) {
  for (char wanted = c;; s++) {
    char here = *s;
    if (here == wanted) return (char *)s;
    if (!here) return 0;
  }
}

char *strrchr(const char *s, int c) {
  const char *last = 0;
  for (char wanted = c;; s++) {
    char here = *s;
    if (here == wanted) last = s;
    if (!here) return (char *)last;
  }
}
