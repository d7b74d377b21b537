// tagc run --policy pnvi-ae-udi -- a => failstop StoreT
// tagc run --policy pnvi -- a => exit 0
// tagc run --policy pnvi-ae-udi -- b => failstop StoreT
// tagc run --policy pnvi-ae-udi -- c => failstop StoreT
// tagc run --policy pnvi-ae-udi -- d => failstop StoreT
// tagc run --policy pnvi-ae-udi -- e => failstop StoreT
// tagc run --policy pnvi-ae-udi -- f => failstop StoreT
// tagc run --policy pnvi-ae-udi -- g => failstop LoadT
// tagc run --policy pnvi-ae-udi -- h => failstop FreeT
#include <stdint.h>
#include <stdlib.h>

int x[2], y[2], z[2];

int main(int argc, char **argv) {
  uintptr_t start = (uintptr_t)y;
  int *p, *copy;
  switch (argv[1][0]) {
  case 'a':
    *(int *)(start + sizeof y + sizeof *z) = 1; // here
    break;
  case 'b': // Exposed too late.
    p = (int *)(start - sizeof x);
    start = (uintptr_t)x;
    *p = 1; // here
    break;
  case 'c': // Settled by an access, for a copy too.
    copy = p = (int *)((uintptr_t)x + sizeof x);
    *p = 1;
    copy[-1] = 1; // here
    break;
  case 'd': // Settled by arithmetic.
    p = (int *)((uintptr_t)x + sizeof x) - 1;
    p[1] = 1; // here
    break;
  case 'e': // Just past `y`, and `z` is not exposed.
    *(int *)(start + sizeof y) = 1; // here
    break;
  case 'f':
    x[argc] = 1; // here
    break;
  case 'g':
    start = (uintptr_t)(p = malloc(4));
    free(p);
    return *(int *)start; // here
  case 'h':
    free(p = malloc(4));
    free(p); // here
  }
}
