// tagc check qualifiers inline_external.c => findings
// tagc run --policy qualifiers --env FORMAT=x inline_external.c => failstop
// An inline definition gives way to an external one, for the checker as for the linker.
#include <stdio.h>

inline const char *format(void) { return "plain"; }

int main(void) {
  printf(format()); // here
}
