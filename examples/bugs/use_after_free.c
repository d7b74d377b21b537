// A use after `free`.
// tagc run --policy pvi => failstop LoadT
#include <stdlib.h>

int main(void) {
  int *p = calloc(1, sizeof *p);
  free(p);
  volatile int n = *p; // here
}
