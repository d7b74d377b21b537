// A double `free`.
// tagc run --policy pvi => failstop FreeT
#include <stdlib.h>

int main(void) {
  char *p = malloc(8);
  free(p);
  free(p); // here
}
