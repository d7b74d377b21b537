// A name that is too long for its buffer runs into the next variable.
// tagc run => failstop StoreT
#include <stdio.h>
#include <string.h>

static void greet(const char *visitor) {
  char name[8];
  char role[8] = "guest";
  strcpy(name, visitor);
  printf("%s is logged in as %s\n", name, role);
}

int main(void) {
  greet("Ada");
  greet("Mallory-root");
  return 0;
}
