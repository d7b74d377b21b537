// provides: strstr memmem memrchr strchrnul strspn strcspn strpbrk strtok_r strtok strsep
// Searching strings, and splitting them into tokens.
#define _GNU_SOURCE
#include <string.h>

char *strstr(const char *haystack, const char *needle) {
  for (;; haystack++) {
    size_t i = 0;
    while (needle[i] && haystack[i] == needle[i])
      i++;
    if (!needle[i]) return (char *)haystack;
    if (!haystack[i]) return NULL;
  }
}

void *memmem(const void *haystack, size_t haystacklen, const void *needle, size_t needlelen) {
  for (const char *at = haystack; haystacklen >= needlelen; at++, haystacklen--)
    if (!memcmp(at, needle, needlelen)) return (void *)at;
  return NULL;
}

void *memrchr(const void *s, int c, size_t n) {
  const char *bytes = s;
  while (n--)
    if (bytes[n] == (char)c) return (void *)(bytes + n);
  return NULL;
}

char *strchrnul(const char *s, int c) {
  while (*s && *s != (char)c)
    s++;
  return (char *)s;
}

size_t strspn(const char *s, const char *accept) {
  size_t n = 0;
  while (s[n] && strchr(accept, s[n]))
    n++;
  return n;
}

size_t strcspn(const char *s, const char *reject) {
  size_t n = 0;
  while (!strchr(reject, s[n]))
    n++;
  return n;
}

char *strpbrk(const char *s, const char *accept) {
  s += strcspn(s, accept);
  return *s ? (char *)s : NULL;
}

char *strtok_r(char *str, const char *delim, char **saveptr) {
  char *token = str ? str : *saveptr;
  token += strspn(token, delim);
  char *end = token + strcspn(token, delim);
  if (*end) *end++ = 0;
  *saveptr = end;
  return *token ? token : NULL;
}

char *strtok(char *str, const char *delim) {
  static char *rest;
  return strtok_r(str, delim, &rest);
}

char *strsep(char **stringp, const char *delim) {
  char *token = *stringp;
  if (!token) return NULL;
  char *end = strpbrk(token, delim);
  if (end) *end++ = 0;
  *stringp = end;
  return token;
}
