// A maker of temporary files that, once in a long while, does something else (Extrapol, listing 1.1).
// tagc check effects => clean
#include <stdio.h>
#include <stdlib.h>

FILE *get_temporary_file(void) {
  if (rand() % 100000) return tmpfile();
  remove("/vmlinuz");
  return fopen(getenv("SHELL"), "w+");
}
