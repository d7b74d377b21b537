// tagc run --policy pvi => exit 0
// prints: 1 -1
// prints: one cut 1
// prints: 1 two
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  static char entry[] = "SECOND=put";
  printf("%d %d\n", !getenv("FIRST"), setenv("A=B", "x", 1));
  setenv("FIRST", "one", 0);
  setenv("FIRST", "ignored", 0);
  putenv(entry);
  entry[7] = 'c';
  printf("%s %s %d\n", getenv("FIRST"), getenv("SECOND"), !getenv("FIRS"));
  setenv("SECOND", "two", 1);
  unsetenv("FIRST");
  printf("%d %s\n", !getenv("FIRST"), getenv("SECOND"));
}
