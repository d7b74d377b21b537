// The usual ways to end a string.
// tagc check strings => clean
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct user { int id; char name[8], shell[16]; };
static char global[8];
void elsewhere(char *);

void last_byte(const char *s) { char b[8]; strncpy(b, s, sizeof b); b[sizeof b - 1] = '\0'; puts(b); }
void last_byte_first(const char *s) { char b[8]; b[7] = 0; strncpy(b, s, 7); puts(b); }
void nth_byte_first(char *b, const char *s, int n) { b[n] = 0; memcpy(b, s, n); puts(b); }
void counted(int fd) { char b[8]; long n = read(fd, b, 7); if (n < 0) return; b[n] = 0; puts(b); }
void nested(FILE *f) { char b[8]; b[fread(b, 1, 7, f)] = 0; puts(b); }
void rounds(int fd) { char b[8]; for (long n; (n = read(fd, b, 7)) > 0; puts(b)) *(b + n) = 0; }
void with_its_zero(const char *s) { puts(memcpy(malloc(strlen(s) + 1), s, strlen(s) + 1)); }
void size_in_a_local(const char *s) { size_t n = strlen(s) + 1; char *p = malloc(n); memcpy(p, s, n); puts(p); }
void size_counted_up(const char *s) { size_t n = strlen(s); n++; char b[n]; memmove(b, s, n); puts(b); }
void joined(const char *a, const char *b) {
  size_t m = strlen(a), n = strlen(b);
  char *p = malloc(m + n + 1);
  memcpy(p, a, m);
  memcpy(p + m, b, n + 1);
  puts(p);
}
void written(const char *s) {
  char *a = malloc(9), *b = malloc(9), *c = malloc(9), *d = malloc(9), e[9], f[9];
  strcpy(a, s), snprintf(b, 9, "%s", a), memset(c, 0, 9), *d = 0, sscanf(s, "%8s", e);
  if (fgets(f, 9, stdin)) printf("%s%s%s%s%s%s", a, b, strcat(c, s), strcat(d, s), e, f);
}
void zeros(const char *s, size_t n) { char *p = calloc(n + 1, 1); memcpy(p, s, n); puts(p); }
void cleared(int fd) { char b[8]; memset(b, 0, sizeof b); read(fd, b, sizeof b - 1); puts(b); }
void initialised(const char *s) { char b[8] = {0}; strncpy(b, s, sizeof b - 1); puts(b); }
void into_global(const char *s) { strncpy(global, s, sizeof global - 1); puts(global); }
void cleared_record(const char *s) {
  struct user *u = malloc(sizeof *u), v = {0};
  memset(u, 0, sizeof *u);
  strncpy(u->name, s, 7), strncpy(v.shell, s, 15);
  printf("%s %s %s", u->name, u->shell, v.shell);
}
void assigned_record(struct user *from) { struct user *u = malloc(sizeof *u), v; *u = *from; memcpy(&v, u, sizeof v); puts(u->name); puts(v.shell); }
void literals(void) { char a[8], b[8]; memcpy(a, "abc", 4); strncpy(b, "abc", sizeof b); strcmp(a, b); }
void whole_array(struct user *u) { char b[8]; memcpy(b, u->name, sizeof b); puts(b); }
void patched(void) { char b[8]; strcpy(b, "hello"); memcpy(b, "J", 1); puts(b); }
void shifted(char *s) { memmove(s, s + 1, strlen(s)); puts(s); }
void by_hand(const char *s) { char *p = malloc(strlen(s) + 1); for (size_t i = 0; i <= strlen(s); i++) p[i] = s[i]; puts(p); }
void by_cursor(const char *s) { char b[8], *p = b; memcpy(p, s, 3); p += 3; *p++ = '!'; *p = 0; puts(b); }
void rows(char **s) { char b[4][8]; for (int i = 0; i < 4; i++) strncpy(b[i], s[i], 8), b[i][7] = 0, puts(b[i]); }
void bounded(int fd) { char b[8]; read(fd, b, 8); printf("%.*s %p", 8, b, b); strncmp(b, "a", 1); puts(strndup(b, 8)); }
void checked(int fd) { char b[8]; read(fd, b, 8); if (b[7] != '\0') return; puts(b); }
void searched(int fd) { char b[8], *end; read(fd, b, 8); if (!(end = memchr(b, '\n', 8))) return; *end = 0; puts(b); }
void measured(const char *s) { char b[8]; if (strlen(s) >= sizeof b) return; strncpy(b, s, sizeof b); puts(b); }
void named_literal(void) { const char *s = "abc"; char b[8]; memcpy(b, s, 4); puts(b); }
void computed_size(void) { char b[8]; memcpy(b, "abc", sizeof "abc" / sizeof(char)); puts(b); }
void named_zero(const char *s) { char b[8], zero = 0; strncpy(b, s, 8); b[7] = zero; puts(b); }
void pieces(int fd) { char b[8]; long got = 0, n; while ((n = read(fd, b + got, 7 - got)) > 0) got += n; b[got] = 0; puts(b); }
void backwards(int n) { char b[16], *p = b + 15; *p = 0; do *--p = '0' + n % 10; while (n /= 10); puts(p); }
void chosen(int n) { char b[8], *p = NULL; if (n) { snprintf(b, 8, "%d", n); p = b; } if (p) puts(p); }
void unknown(void) { char b[8]; elsewhere(b); puts(b); }
void trusted(int fd) { char b[8]; read(fd, b, 8); puts(($terminated char *)b); }

static void end(char *b, size_t n) { b[n - 1] = 0; }
void by_helper(const char *s) { char b[8]; strncpy(b, s, 8); end(b, 8); puts(b); }
static void *duplicate(const void *from, size_t n) { void *p = malloc(n); if (p) memcpy(p, from, n); return p; }
void size_as_argument(const char *s) { char *p = duplicate(s, strlen(s) + 1); if (p) puts(p); }
static int line(int fd, char *b) { int n = read(fd, b, 7); if (n < 0) return n; b[n] = 0; return n; }
void status(int fd) { char b[8]; int n = line(fd, b); if (n > 0) puts(b); }
static char *slurp(FILE *f, size_t n) {
  char *p = malloc(n + 1);
  if (fread(p, 1, n, f) != n) { free(p); return NULL; }
  p[n] = 0;
  return p;
}
void whole_file(FILE *f) { char *p = slurp(f, 9); if (p) puts(p); }
