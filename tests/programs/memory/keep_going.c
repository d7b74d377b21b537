// tagc run --keep-going => failstop StoreT
#include <stdlib.h>
#include <string.h>
int main(void) {
  int a[2], b[4];
  for (int i = 0; i < 4; i++) a[i] = i; // here
  char *p = malloc(4);
  memset(p, 0, 12);
  free(p);
  return *p + b[1];
}
