// tagc run --policy none => exit 0
// Neighbours lie in declaration order, with only alignment between them, and fresh memory holds zeros.
#include <stdlib.h>
char first = 1;
long second;
static int third[2] = {3};
int main(void) {
  short a[3];
  int b[1];
  { char c[2]; if (c != (char *)b + 4 || c[1]) return 1; }
  char *used = malloc(32);
  used[9] = 1;
  free(used);
  used = malloc(32);
  return (char *)b != (char *)a + 8 || (char *)&second != &first + 8 || third != (int *)(&second + 1) || used[9];
}
