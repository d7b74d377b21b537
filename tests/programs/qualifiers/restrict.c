// tagc check qualifiers => findings
// Examples 2 to 5, and sections 4.3.1 and 5.5, of Foster's thesis.
#include "locks.h"
struct device { $unlocked lock_t lock; struct device *next; } devices[8];
int *kept;

int example_2(int *q) {
  int *restrict p = q;
  *p = 1;
  return *q; // here
}
int example_3(int *q) {
  int *restrict p = q;
  {
    int *restrict r = p;
    *r = 1;
    *p = 2; // here
  }
  return *p;
}
void example_4(int *q) {
  int *restrict p = q;
  int *r = p;
  *r = 1;
}
void example_5(int i, int j) {
  { lock_t *restrict l = &devices[i].lock; take(l); drop(l); }
  { lock_t *restrict l = &devices[j].lock; take(l); drop(l); }
}
void example_5_without_restrict(int i) {
  lock_t *l = &devices[i].lock;
  take(l);
  drop(l); // here
}
static void visit(struct device *restrict d) { take(&d->lock); drop(&d->lock); }
void each(struct device *d) { for (; d; d = d->next) visit(d); }
void left_locked(int i) {
  { lock_t *restrict l = &devices[i].lock; take(l); }
  visit(&devices[0]); // here
}
void escapes(int *x) {
  int *restrict q = x;
  kept = q; // here
}
void twice(int *x) {
  int *restrict y = x;
  int *restrict z = x; // here
  *y = 0;
}
void recursive(int n) {
  int cell, *restrict y = &cell;
  *y = n;
  recursive(n);
}
static void copy(int n, int *restrict p, int *restrict q) { while (n-- > 0) *p++ = *q++; }
void arguments(void) {
  int d[100], e[100];
  copy(50, d, e);
  copy(50, d, d); // here
}
