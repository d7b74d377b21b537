// Removes the files that it is given, and keeps a list of them.
// tagc check effects --config tidy.toml => clean
// tagc run --policy pvi --policy effects --config tidy.toml -- missing.txt => exit 1
#include <stdio.h>
#include <stdlib.h>

static void note(const char *folder, const char *name) {
  char path[64];
  snprintf(path, sizeof path, "%s/tidy.log", folder);
  FILE *log = fopen(path, "a");
  if (!log) return;
  fprintf(log, "%s\n", name);
  fclose(log);
}

int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) {
    if (remove(argv[i])) return 1;
    note(getenv("DEBUG") ? "debug" : "logs", argv[i]);
  }
  return 0;
}
