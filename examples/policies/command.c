// tagc run --policy taint.rhai => exit 0
// tagc run --policy taint.rhai -- notes.txt => failstop HostT
// tagc run --policy pvi --policy taint.rhai --config taint.toml -- notes.txt => failstop HostT
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  char command[64];
  snprintf(command, sizeof command, "ls %s", argc > 1 ? argv[1] : ".");
  puts(command);   // here
  system(command); // here
}
