// Each function has one fault.
// tagc check strings => findings
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct user { int id; char name[8], shell[8]; char *note; };
static char global[8];
void consume(const $terminated char *), produce($unterminated char *);

void copied(const char *s) {
  char b[8];
  strncpy(b, s, sizeof b);
  puts(b); // here
}
void one_short_but_never_cleared(const char *s) {
  char b[8];
  strncpy(b, s, sizeof b - 1);
  printf("%d %s\n", 1, b); // here
}
void cleared_then_filled(int fd) {
  char b[8] = {0};
  read(fd, b, sizeof b);
  atoi(b); // here
}
void allocated_full(FILE *f) {
  char *p = calloc(4, 4);
  fread(p, 1, 16, f);
  strcmp("a", p); // here
}
void without_its_zero(const char *s) {
  size_t n = strlen(s);
  char *p = malloc(n + 1);
  memcpy(p, s, n);
  strlen(p); // here
}
void clamped(const char *s) {
  char b[8];
  size_t n = strlen(s);
  if (n > 7) n = 7;
  strncpy(b, s, n);
  puts(b); // here
}
void fresh(const char *s) {
  char *p = malloc(16);
  if (p) strcat(p, s); // here
}
void letters(void) {
  char *p = malloc(4);
  p[0] = 'a';
  puts(p); // here
}
void too_late(const char *s) {
  char b[8];
  strncpy(b, s, 8);
  puts(b); // here
  b[7] = 0;
}
void too_early(const char *s, size_t n) {
  char b[8];
  b[0] = 0;
  strncpy(b, s, n);
  puts(b); // here
}
void on_one_path(const char *s, int c) {
  char b[8];
  strncpy(b, s, 8);
  if (c) b[7] = 0;
  puts(b); // here
}
void wrong_buffer(struct user *u, const char *s) {
  strncpy(u->name, s, sizeof u->name);
  u->shell[7] = 0;
  puts(u->shell);
  puts(u->name); // here
}
void wrong_member(void) {
  struct user *u = malloc(sizeof *u);
  strcpy(u->name, "a");
  puts(u->name);
  puts(u->shell); // here
}
void aliased(int fd) {
  char b[8] = "", *p = b;
  struct user u = {.note = b + 1};
  read(fd, p, 8);
  fopen(u.note, "r"); // here
}
void record(FILE *f) {
  struct user u;
  fread(&u, sizeof u, 1, f);
  puts(u.shell); // here
}
void next_round(int fd) {
  char b[8] = "";
  for (int i = 0; i < 3; i++) {
    puts(b); // here
    read(fd, b, 8);
  }
}
void each_round(int fd) {
  char b[8];
  for (long n; (n = read(fd, b, 7)) > 0;) printf(b); // here
}
static void show(const char *text) { fputs(text, stdout); } // here
static void fill(char *to, const char *from, size_t n) { strncpy(to, from, n); }
void through_helpers(void) {
  char b[8] = "";
  fill(b, getenv("A"), sizeof b);
  show(b);
}
static char *prefix(const char *s, size_t n) {
  char *p = malloc(n + 1);
  if (!p) return NULL;
  return memcpy(p, s, n);
}
void returned(const char *s) { strdup(prefix(s, 3)); } // here
void into_global(const char *s) {
  strncpy(global, s, sizeof global);
  puts(global); // here
}
void exact_fit(void) {
  char b[3] = "abc";
  puts(b); // here
}
void literal_cut(void) {
  char b[8];
  memcpy(b, "abc", 3);
  puts(b); // here
}
void copy_of_faulty(int fd) {
  char a[8], b[8];
  read(fd, a, 8);
  memcpy(b, a, sizeof a);
  puts(b); // here
}
void padded(void) {
  char b[8];
  memset(b, '-', sizeof b);
  puts(b); // here
}
void after_bounded_uses(int fd) {
  char b[8];
  read(fd, b, 8);
  write(1, b, strnlen(b, 8));
  printf("%.8s", b);
  b[0] = toupper(b[0]);
  puts(b); // here
}
void annotated(void) {
  char b[8] = "";
  consume(b);
  produce(b);
  consume(b); // here
}
void link_target(const char *path) {
  char b[64];
  if (readlink(path, b, sizeof b - 1) > 0) unlink(b); // here
}
