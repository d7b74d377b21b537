// tagc check qualifiers => findings
// tagc run --policy qualifiers --env NAME=%n => failstop
#include <stdio.h>
#include <stdlib.h>

static void greet(char *line, size_t size, char *name) {
  snprintf(line, size, "Hello, %s!\n", name);
}

int main(void) {
  char polite[64], personal[64];
  greet(polite, sizeof polite, "stranger");
  greet(personal, sizeof personal, getenv("NAME"));
  printf(polite);
  printf(personal); // here
}
