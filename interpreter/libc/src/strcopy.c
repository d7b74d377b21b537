// provides: strndup strdup mempcpy memccpy stpcpy stpncpy strlcpy strlcat strxfrm bcopy bzero explicit_bzero
// The less usual ways to copy strings and bytes.
#define _GNU_SOURCE
#include "__host.h"
#include <string.h>

void *malloc(size_t size);

char *strndup(const char *s, size_t n) {
  size_t length = strnlen(s, n);
  char *copy = malloc(length + 1);
  if (!copy) return NULL;
  __tagc_copy(copy, s, length);
  copy[length] = 0;
  return copy;
}

char *strdup(const char *s) {
  size_t size = strlen(s) + 1;
  char *copy = malloc(size);
  if (copy) __tagc_copy(copy, s, size);
  return copy;
}

void *mempcpy(void *dest, const void *src, size_t n) {
  __tagc_copy(dest, src, n);
  return (char *)dest + n;
}

void *memccpy(void *dest, const void *src, int c, size_t n) {
  const char *bytes = src;
  for (size_t i = 0; i != n; i++)
    if (bytes[i] == (char)c) return mempcpy(dest, src, i + 1);
  __tagc_copy(dest, src, n);
  return NULL;
}

char *stpcpy(char *dest, const char *src) { return (char *)mempcpy(dest, src, strlen(src) + 1) - 1; }

char *stpncpy(char *dest, const char *src, size_t n) {
  size_t length = strnlen(src, n);
  return strncpy(dest, src, n) + length;
}

size_t strlcpy(char *dst, const char *src, size_t size) {
  size_t length = strlen(src);
  if (size) *(char *)mempcpy(dst, src, length < size ? length : size - 1) = 0;
  return length;
}

size_t strlcat(char *dst, const char *src, size_t size) {
  size_t used = strnlen(dst, size);
  return used + strlcpy(dst + used, src, size - used);
}

size_t strxfrm(char *dest, const char *src, size_t n) {
  size_t length = strlen(src);
  __tagc_copy(dest, src, length < n ? length + 1 : n);
  return length;
}

void bcopy(const void *src, void *dest, size_t n) { __tagc_copy(dest, src, n); }

void bzero(void *s, size_t n) { __tagc_fill(s, 0, n); }

void explicit_bzero(void *s, size_t n) { __tagc_fill(s, 0, n); }
