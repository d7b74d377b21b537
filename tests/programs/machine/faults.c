// tagc run --policy none -D WILD => fault
// tagc run --policy none -D NULL_READ => fault
// tagc run --policy pvi -D NULL_READ => failstop LoadT
// tagc run --policy pvi -D LITERAL => fault
// tagc run --policy pvi -D DIVIDE => fault
// tagc run --policy pvi -D CALL => fault
// tagc run --policy none -D FREE => fault
// tagc run --policy none -D COPY => fault
// tagc run --policy pvi -D JUMP => fault
// tagc run --policy pvi -D TRAP => fault
// tagc run --policy pvi -D ABORT => exit 134
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
static jmp_buf stale;
static void set(void) { setjmp(stale); }
int main(int argc, char **argv) {
  struct { int a, b; } *none = NULL, some;
  set();
#if defined WILD
  *(long *)0x7fffdeadbeef = 1; // here
#elif defined NULL_READ
  some =
      *none; // here
#elif defined LITERAL
  strcpy("literal", "x"); // here
#elif defined DIVIDE
  return 1 % (argc - 1); // here
#elif defined CALL
  ((void (*)(void))argv)(); // here
#elif defined FREE
  free((char *)malloc(32) + 16); // here
#elif defined COPY
  memset(&some, 0, 1), memcpy(&some, (char *)-8, 8); // here
#elif defined JUMP
  longjmp(stale, 1); // here
#elif defined TRAP
  __builtin_unreachable(); // here
#elif defined ABORT
  abort();
#endif
}
