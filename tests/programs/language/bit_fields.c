// tagc run --policy pvi => exit 0
#include "check.h"
struct flags { unsigned low : 3; int middle : 13; _Bool on : 1; unsigned long big : 40; int : 0; signed char last : 2; };
static struct flags preset = {9, -5, 7, 1ul << 39, 1};
static int calls;
static struct flags *counted(struct flags *f) { return calls++, f; }
int main(void) {
  struct flags f = preset;
  CHECK(f.low == 1 && f.middle == -5 && f.on == 1 && f.big == 1ul << 39 && f.low - 2 < 0);
  CHECK((f.low = 14) == 6 && (counted(&f)->low += 3) == 1 && counted(&f)->last++ == 1 && calls == 2);
  CHECK(f.last == -2 && f.middle == -5 && (f.big += f.big) == 0 && f.on);
}
