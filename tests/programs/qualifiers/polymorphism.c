// tagc check qualifiers => findings
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
char *same(char *s) { return s; }
char *twice(char *s) { return same(same(s)); }
char *last(char *s) { return s[1] ? last(s + 1) : s; }
void copy(char *to, const char *from) { while ((*to++ = *from++)) {} }
void *allocate(size_t size) { return malloc(size); }
void put(char **slot, char *s) { *slot = s; }
void calls(void) {
  char *dirty = getenv("A"), *a = allocate(8), *b = allocate(8), *x, *y;
  printf(twice("clean"));
  printf(twice(dirty)); // here
  printf(last("clean"));
  printf(last(dirty)); // here
  copy(a, dirty);
  copy(b, "clean");
  printf(a); // here
  printf(b);
  put(&x, dirty);
  put(&y, "clean");
  printf(x); // here
  printf(y);
}

char *exchange(char *s) {
  static char *kept;
  char *old = kept;
  kept = s;
  return old;
}
void between_calls(void) {
  exchange(getenv("A"));
  printf(exchange("clean")); // here
}

void say(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list); // here
  va_end(list);
}
void say_safely(const $untainted char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}
void build(char *out, const char *format, ...) {
  va_list list;
  va_start(list, format);
  vsprintf(out, format, list);
  va_end(list);
}
void wrappers(void) {
  char a[32], b[32];
  say(getenv("A"));
  say_safely("%s", getenv("A"));
  say_safely(getenv("A")); // here
  build(a, "%s", getenv("A"));
  build(b, "%s", "clean");
  printf(a); // here
  printf(b);
}

$_1_2 char *append($_1_2 char *, const $_1 char *);
void untainted_only(int, $untainted ...);
void signatures(void) {
  char a[8], b[8];
  printf(append(a, "clean"));
  append(b, getenv("A"));
  printf(b); // here
  untainted_only(1, a, 2);
  untainted_only(1, a, b); // here
}

void each(int (*print)(const char *, ...), char *s) {
  print(s); // here
}
char *apply(char *(*f)(char *), char *s) { return f(s); }
void callbacks(void) {
  each(printf, "clean");
  each(printf, getenv("A"));
  apply(same, getenv("A"));
  printf(apply(same, "clean"));
}
