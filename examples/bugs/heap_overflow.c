// A write just past a heap object.
// tagc run --policy pvi => failstop StoreT
#include <stdlib.h>

int main(int argc, char **argv) {
  char *p = malloc(8);
  p[7 + argc] = 1; // here
  free(p);
}
