// tagc check qualifiers => findings
#include <stdlib.h>
#include "locks.h"
$unlocked lock_t a, b, many[4], *chosen = &b;
struct device { int id; $unlocked lock_t lock; struct device *next; };
int unknown(void);

static void grab(lock_t *l) { take(l); }
static void both(lock_t *x, lock_t *y) { grab(x); grab(y); drop(y); drop(x); }
static lock_t *the_lock(void) { return &a; }
void helpers(void) {
  both(&a, &b);
  grab(the_lock());
  grab(chosen);
  drop(&a);
  grab(&b); // here
  drop(&b);
  both(&a, &a); // here
}

// The deadlock of section 6.3.1 of Foster's thesis.
static void set_volume(struct device *d) { take(&d->lock); drop(&d->lock); }
static void set_all(struct device *d) { set_volume(d); }
void interrupt(struct device *d, struct device *other) {
  take(&d->lock);
  set_all(other);
  set_all(d); // here
  drop(&d->lock);
}

static void sometimes(void) {
  if (unknown()) take(&a);
  drop(&a); // here
}
void calls_sometimes(void) { sometimes(); }

void forgets_in_a_loop(void) {
  while (unknown()) {
    take(&a); // here
    if (unknown()) continue;
    drop(&a);
  }
}

void jumps_back(void) {
again:
  take(&a); // here
  if (unknown()) goto again;
  drop(&a);
}

static int try_both(void) {
  take(&a);
  if (unknown()) { drop(&a); return -1; }
  return 0;
}
void balanced(void) {
  for (;;) {
    take(&a);
    switch (unknown()) {
    case 0: drop(&a); continue;
    case 1: goto out;
    case 2: abort();
    default: drop(&a); break;
    }
    if (try_both() < 0) continue;
    do drop(&a); while (0);
  }
out:
  drop(&a);
}

static void release(lock_t **l) { drop(*l); }
void guarded(void) {
  { __attribute__((cleanup(release))) lock_t *guard = &a; take(guard); }
  take(&a);
}

void fresh_objects(void) {
  while (unknown()) {
    struct device *d = malloc(sizeof *d);
    take(&d->lock);
    drop(&d->lock);
    take(&d->lock);
  }
}

void weak_updates(int i, int j) {
  take(&many[0]), take(&many[1]), drop(&many[0]), drop(&many[1]);
  take(&many[i]);
  drop(&many[j]); // here
}

void through_pointers(void) {
  void (*operation)(lock_t *) = take;
  operation(&a);
  operation((lock_t *)(long)&a); // here
}
