#include <stdio.h>
#include <stdlib.h>
int main(void) {
  const char *name = getenv("NAME");
  printf(name ? name : "nobody\n");
}
