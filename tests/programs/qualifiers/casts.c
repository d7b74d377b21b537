// tagc check qualifiers => findings
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
void trust($untainted int);
int identity(int n) { return n; }
intptr_t hide(void *p) { return (intptr_t)p ^ 1; }
void casts(void) {
  $tainted int dirty = 0;
  int clean = 0, *inner = &dirty;
  trust(*(int *)(hide(&dirty) ^ 1)); // here
  trust(*(int *)(hide(&clean) ^ 1));
  void *opaque = &inner;
  trust(**(int **)opaque); // here
  long code = (long)identity;
  trust(((int (*)(int))code)(dirty)); // here
  void *sink = (void *)trust;
  ((void (*)(int))sink)(clean);
  ((void (*)(int))sink)(dirty); // here
  ((void (*)(int))sink)(dirty + 1); // here
  int target = 0;
  long address = (long)&target, again = address;
  *(int *)again = dirty;
  trust(target); // here
}
void trusted(void) {
  char *s = getenv("A");
  printf(($untainted char *)s);
  printf((char *)s); // here
  trust(($untainted int)*s);
}
void constness(void) {
  char a[4] = "", b[4] = "";
  const char *either = rand() ? a : getenv("A"), *view = b;
  puts(either);
  printf(a);
  *(char *)view = getchar();
  printf(b); // here
}
