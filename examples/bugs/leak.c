// A lost heap object.
// tagc run --policy leaks => failstop HostT
#include <stdlib.h>

static char *kept;

int main(void) {
  kept = malloc(100); // here
  kept = malloc(100);
}
