// tagc run => exit 0
// prints: a b c 1 2 | 3 5 | -2147483648
#include <stdio.h>
static int say(char c) { return printf("%c ", c); }
int main(void) {
  int n = 1, cells[3] = {0}, *p = cells, largest = 2147483647;
  say('a') + say('b') * say('c');
  printf("%d %d | ", n, n = 2);
  *p = (p = cells + 1, 3);
  printf("%d %d | %d\n", cells[0], n + (n = 3), largest + 1);
}
