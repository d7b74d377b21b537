// A branch on an uninitialised local.
// tagc run --policy uninit => failstop SplitT
#include <stdio.h>

int main(void) {
  int n;
  if (n == 12345) puts("lucky"); // here
}
