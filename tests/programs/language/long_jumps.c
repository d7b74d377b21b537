// tagc run --policy pvi => exit 0
#include "check.h"
#include <setjmp.h>
static jmp_buf outer, inner;
static void fall(int depth, jmp_buf to) {
  char frame[100];
  frame[0] = depth;
  if (!depth) longjmp(to, 0);
  fall(frame[0] - 1, to);
}
static void nested(void) {
  if (!setjmp(inner)) fall(3, inner);
  longjmp(outer, 5);
}
int main(void) {
  volatile int rounds = 0;
  int got[2];
  switch (got[1] = setjmp(outer)) {
  case 0:
  case 1: if (++rounds < 50) fall(10, outer); nested();
  }
  CHECK(rounds == 50 && got[1] == 5);
}
