// provides: strncasecmp strcasecmp strcasestr strcoll bcmp index rindex
// Comparing without regard to case, and other names for the comparisons and searches.
#define _GNU_SOURCE
#include <ctype.h>
#include <string.h>

int strncasecmp(const char *s1, const char *s2, size_t n) {
  for (size_t i = 0; i != n; i++) {
    int a = tolower((unsigned char)s1[i]), b = tolower((unsigned char)s2[i]);
    if (a != b || !a) return a - b;
  }
  return 0;
}

int strcasecmp(const char *s1, const char *s2) { return strncasecmp(s1, s2, -1); }

char *strcasestr(const char *haystack, const char *needle) {
  for (size_t length = strlen(needle);; haystack++) {
    if (!strncasecmp(haystack, needle, length)) return (char *)haystack;
    if (!*haystack) return NULL;
  }
}

int strcoll(const char *s1, const char *s2) { return strcmp(s1, s2); }

int bcmp(const void *s1, const void *s2, size_t n) { return memcmp(s1, s2, n); }

char *index(const char *s, int c) { return strchr(s, c); }

char *rindex(const char *s, int c) { return strrchr(s, c); }
