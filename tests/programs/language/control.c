// tagc run --policy pvi => exit 0
#include "check.h"
static void duff(char *to, const char *from, int count) {
  int rounds = (count + 3) / 4;
  switch (count % 4) {
  case 0: do { *to++ = *from++;
  case 3: *to++ = *from++;
  case 2: *to++ = *from++;
  case 1: *to++ = *from++;
          } while (--rounds);
  }
}
static int kind(long n) {
  switch (n) {
    int bypassed[2], plain;
  case -3 ... 3: return 1;
  case 1l << 40: bypassed[1] = plain = 2; return bypassed[1] + plain;
  default: break;
  case 1000000: return 3;
  }
  return 0;
}
static int interpret(const char *code) {
  static void *const targets[] = {&&stop, &&twice, &&more};
  int value = 1;
  goto *targets[*code++];
twice: value *= 2; goto *targets[*code++];
more: value += 1; goto *targets[*code++];
stop: return value;
}
int main(void) {
  char copy[7];
  duff(copy, "abcdef", 7);
  CHECK(copy[5] == 'f' && kind(-3) == 1 && kind(1l << 40) == 4 && kind(4) == 0 && kind(1000000) == 3);
  CHECK(interpret("\1\2\1") == 6);
  int sum = 0, *kept = 0;
  for (int i = 0;; i++) {
    if (i == 2) continue;
    switch (i) { case 3: continue; case 5: goto done; }
    do { if (i) break; sum += 100; } while (0);
    sum += i;
  }
done:
  CHECK(sum == 105);
  goto inside;
  {
    int cell[1];
  inside:
    cell[0] = 1;
  again:;
    int same;
    if (!kept) { kept = &same; goto again; }
    *kept = 2;
    CHECK(same + cell[0] == 3);
  }
}
