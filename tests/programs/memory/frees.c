// tagc run -D INTERIOR => failstop FreeT
// tagc run -D STACK => failstop FreeT
// tagc run -D REUSED => failstop FreeT
// tagc run -D REALLOC => failstop FreeT
// tagc run -D NEIGHBOUR => failstop FreeT
// tagc run -D REUSED --policy none => exit 0
// tagc run => exit 0
#include <stdlib.h>
int main(void) {
  char local, *a = malloc(32), *b = malloc(32);
#if defined INTERIOR
  free(a + 1); // here
#elif defined STACK
  free(&local); // here
#elif defined NEIGHBOUR
  free(a + (b - a)); // here
#endif
  free(NULL);
  free(b);
  free(a);
#if defined REUSED
  b = malloc(32);
  free(a); // here
#elif defined REALLOC
  b = malloc(32);
  realloc(a, 64); // here
#endif
}
