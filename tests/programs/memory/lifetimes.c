// tagc run -D BLOCK => failstop LoadT
// tagc run -D BREAK => failstop LoadT
// tagc run -D GOTO => failstop LoadT
// tagc run -D ROUND => failstop LoadT
// tagc run -D RETURN => failstop LoadT
// tagc run -D LITERAL => failstop LoadT
// tagc run -D JUMP => failstop LoadT
// tagc run -D ALLOCA => failstop LoadT
// tagc run -D REALLOC => failstop LoadT
// tagc run -D REUSE --policy pnvi => failstop LoadT
// tagc run -D BLOCK --policy none => exit 1
#include <alloca.h>
#include <setjmp.h>
#include <stdlib.h>
static jmp_buf back;
static int *p;
static void escape(int jump) { int x = 1; p = &x; if (jump) longjmp(back, 1); }
static void scratch(void) { p = alloca(4); }
int main(void) {
#if defined BLOCK
  { int x = 1; p = &x; }
#elif defined BREAK
  while (1) { int x; p = &x; break; }
#elif defined GOTO
  { int x; p = &x; goto out; }
out:
#elif defined ROUND
  for (int i = 0; i < 2; i++) { int x; if (i) return *p; p = &x; } // here
#elif defined RETURN
  escape(0);
#elif defined LITERAL
  if (!p) { p = &(int){1}; }
#elif defined JUMP
  if (!setjmp(back)) escape(1);
#elif defined ALLOCA
  scratch();
#elif defined REALLOC
  p = malloc(8);
  int *smaller = realloc(p, 4);
#elif defined REUSE
  free(p = malloc(8));
  int *next = malloc(8);
#endif
  return *p; // here
}
