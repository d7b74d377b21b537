// A branch on uninitialised heap memory.
// tagc run --policy uninit => failstop SplitT
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int *p = malloc(sizeof *p);
  if (*p == 12345) puts("lucky"); // here
  free(p);
}
