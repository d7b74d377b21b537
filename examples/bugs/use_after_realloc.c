// A use of the old pointer after `realloc`.
// tagc run --policy pvi => failstop StoreT
#include <stdlib.h>

int main(void) {
  char *p = malloc(8), *q = realloc(p, 4000);
  *p = 1; // here
  free(q);
}
