// Rules and control points that few programs reach. The comparison with the Coq semantics needs each to fire.
// tagc run => exit 0
// tagc run -D TRAP => fault
// tagc run --policy none -D DIVIDE => fault
// tagc run --policy none -D LITERAL => fault
// tagc run --policy none -D NO_FUNCTION => fault
// tagc run -D FREED => failstop LoadT
// tagc run -D DEEP => limit
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct pair { int *first; char second[3]; };

static struct pair last(int count, ...) {
  va_list list;
  va_start(list, count);
  struct pair found = {0};
  while (count--) found = va_arg(list, struct pair);
  va_end(list);
  return found;
}

static jmp_buf back;

static void dive(int depth) {
  char room[depth + 1];
  room[depth] = 1;
  if (depth < 3) dive(depth + 1);
  longjmp(back, room[depth]);
}

static int classify(long n) {
  switch (n) {
  case -5 ... -2: return 1;
  case 7: n++;
  }
  return n;
}

int main(void) {
  int x = 1, y = 2, zero = 0;
  if (classify(-3) != 1 || classify(7) != 8 || classify(4) != 4) return 1;

  // Half of a pointer keeps its object, and halves of two pointers have none.
  int *p = &x, *q = &y;
  uintptr_t half = 0, mixed = (uintptr_t)p;
  memcpy(&half, &p, 4);
  memcpy(&mixed, &q, 4);
  if ((uint32_t)half != (uint32_t)(uintptr_t)p || mixed != (uintptr_t)q) return 2;

  struct pair one = {p, "ab"}, other = {q, "cd"};
  if (*last(2, one, other).first != 2) return 3;

  if (!setjmp(back)) dive(0);

  for (int i = 0; i < 4; i++) {
    int sized[i + 1];
    sized[i] = i;
    switch (i) case 1: continue;
    x += ({ if (i == 0) continue; if (i == 3) goto out; sized[i]; });
  }
out:
  if (x != 3 || malloc(SIZE_MAX / 2)) return 4;

#if TRAP
  __builtin_trap();
#elif DIVIDE
  x /= zero;
#elif LITERAL
  *(char *)"text" = 0;
#elif NO_FUNCTION
  ((void (*)(void))p)();
#elif FREED
  free(p = malloc(sizeof *p));
  x = *p;
#elif DEEP
  char huge[100 << 20 | zero];
#endif
  return zero;
}
