// A read just before a heap object.
// tagc run --policy pvi => failstop LoadT
#include <stdlib.h>

int main(int argc, char **argv) {
  char *p = calloc(8, 1);
  volatile char c = p[-argc]; // here
  free(p);
}
