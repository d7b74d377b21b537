// tagc run --policy pvi => exit 6
// tagc run --policy pnvi => exit 6
// tagc run --policy pvi -D TEXT => failstop LoadT
// tagc run --policy pnvi -D TEXT => exit 6
// tagc run --policy pvi -D XOR => failstop LoadT
// tagc run --policy pnvi -D XOR => exit 6
// tagc run --policy pnvi -D NOWHERE => failstop LoadT
// tagc run --policy pvi -D SPLICED => failstop LoadT
// tagc run --policy pvi --policy pnvi -D TEXT => failstop LoadT
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
  int x = 6, y = 6, *slots[7] = {0}, *p;
  // A table may be keyed by addresses, and a pointer may travel as bytes or with a mark in it.
  slots[(uintptr_t)&x % 7] = &x;
  int **moved = realloc(memcpy(malloc(sizeof p), &slots[(uintptr_t)&x % 7], sizeof p), 64);
  p = (int *)(((uintptr_t)*moved | 1) & ~(uintptr_t)1);
  free(moved);
#if defined TEXT
  char text[32];
  sprintf(text, "%p", (void *)p);
  p = (int *)strtoul(text, NULL, 16);
#elif defined XOR
  uintptr_t link = (uintptr_t)&x ^ (uintptr_t)&y;
  p = (int *)(link ^ (uintptr_t)&x);
#elif defined NOWHERE
  p = (int *)(uintptr_t)moved;
#elif defined SPLICED
  int *other = &y;
  memcpy(&p, &other, 4);
#endif
  return *p; // here
}
