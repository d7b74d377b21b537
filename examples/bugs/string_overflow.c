// `strcpy` into a heap object with no room for the NUL.
// tagc run --policy pvi => failstop StoreT
#include <stdlib.h>
#include <string.h>

int main(void) {
  char *p = malloc(5);
  strcpy(p, "hello"); // here
  free(p);
}
