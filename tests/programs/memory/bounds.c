// tagc run -D BEFORE => failstop StoreT
// tagc run -D STRADDLE => failstop LoadT
// tagc run -D GLOBAL => failstop LoadT
// tagc run -D LITERAL => failstop LoadT
// tagc run -D EMPTY => failstop StoreT
// tagc run -D VLA => failstop StoreT
// tagc run -D STRUCT => failstop StoreT
// tagc run -D ARGUMENTS => failstop LoadT
// tagc run -D UNTERMINATED => failstop LoadT
// tagc run -D INPUT => failstop StoreT
// tagc run -D LARGE => failstop StoreT
// tagc run => exit 0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int table[2], after;
int main(int argc, char **argv) {
  char *heap = malloc(6), line[4];
  struct { long a; } value = {0};
#if defined BEFORE
  heap[-1] = 0; // here
#elif defined STRADDLE
  return *(int *)(heap + 4); // here
#elif defined GLOBAL
  return table[argc + 1]; // here
#elif defined LITERAL
  return "ab"[argc + 2]; // here
#elif defined EMPTY
  *(char *)malloc(0) = 0; // here
#elif defined VLA
  int cells[argc];
  cells[1] = 0; // here
#elif defined STRUCT
  *(typeof(value) *)heap = value; // here
#elif defined ARGUMENTS
  printf("%d %d", 1); // here
#elif defined UNTERMINATED
  puts(memset(line, 'x', 4)); // here
#elif defined INPUT
  fgets(line, 100, fopen(__FILE__, "r")); // here
#elif defined LARGE
  ((char *)malloc(100001))[100001] = 0; // here
#endif
  // Forming a pointer outside its object is allowed.
  char *far = heap + 1000;
  far[-995] = 0;
  free(heap);
}
