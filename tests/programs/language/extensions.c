// tagc run --policy pvi => exit 0
#include "check.h"
#include <string.h>
static char log[8];
static void note(const char *c) { strncat(log, c, 1); }
__attribute__((constructor)) static void first(void) { note("c"); }
extern int renamed(void) __asm__("seven");
int seven(void) { return 7; }
extern int absent __attribute__((weak));
#define MAX(a, b) ({ typeof(a) x = (a), y = (b); x > y ? x : y; })
static int guarded(int early) {
  __attribute__((cleanup(note))) char outer = 'o';
  for (;;) {
    __attribute__((cleanup(note))) char inner = 'i';
    if (early) return strlen(log);
    break;
  }
  return 0;
}
[[maybe_unused]] static bool yes = true;
int main(void) {
  int n = 2, skipped = 0;
  CHECK(MAX(n++, 1) == 2 && n == 3 && (0 ?: n) == 3 && renamed() == 7 && &absent == nullptr && yes);
  for (int i = 0; i < 4; i++) skipped += 10 + ({ if (i % 2) continue; if (i) goto out; 1; });
out:
  __asm__ volatile("" ::: "memory");
  CHECK(skipped == 11 && guarded(1) == 1 && guarded(0) == 0 && !strcmp(log, "cioio"));
  CHECK(__builtin_add_overflow(2147483647, n, &skipped) && __builtin_popcount(n) == 2 && __builtin_strlen(log) == 5);
  CHECK(__sync_fetch_and_add(&n, 2) == 3 && __sync_bool_compare_and_swap(&n, 5, 6) && __atomic_load_n(&n, __ATOMIC_SEQ_CST) == 6);
}
