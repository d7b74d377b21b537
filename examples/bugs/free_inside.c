// `free` of a pointer into an object.
// tagc run --policy pvi => failstop FreeT
#include <stdlib.h>

int main(int argc, char **argv) {
  char *p = malloc(8);
  free(p + argc); // here
}
