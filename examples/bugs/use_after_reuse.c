// A use after `free`, once the address is in use again.
// tagc run --policy pvi => failstop StoreT
#include <stdlib.h>

int main(void) {
  char *p = malloc(1 << 20), *q = 0;
  free(p);
  for (int i = 0; i < 2000 && q != p; i++) free(q), q = malloc(1 << 20);
  *p = 1; // here
  free(q);
}
