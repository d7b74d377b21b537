// provides: memcpy memmove memset memcmp memchr
// Copying, filling, comparing and searching bytes.
#include "__host.h"

void *memcpy(void *dest, const void *src, size_t n) {
  __tagc_copy(dest, src, n);
  return dest;
}

void *memmove(void *dest, const void *src, size_t n) {
  __tagc_copy(dest, src, n);
  return dest;
}

void *memset(void *s, int c, size_t n) {
  __tagc_fill(s, c, n);
  return s;
}

int memcmp(const void *s1, const void *s2, size_t n) {
  const unsigned char *a = s1, *b = s2;
  for (size_t i = 0; i != n; i++)
    if (a[i] != b[i]) return a[i] - b[i];
  return 0;
}

void *memchr(const void *s, int c, size_t n) {
  const unsigned char *bytes = s;
  c &= 0xff;
  for (size_t i = 0; i != n; i++)
    if (bytes[i] == c) return (void *)(bytes + i);
  return 0;
}
