// A heap overflow that lands in another object.
// tagc run --policy pvi => failstop StoreT
#include <stdlib.h>

int main(void) {
  char *p = malloc(8), *q = malloc(8);
  long distance = 0;
  while (p + distance < q) distance++;
  while (p + distance > q) distance--;
  p[distance] = 1; // here
  free(p), free(q);
}
