// tagc run --policy sif --config places.toml --env HOME=/ -- word => exit 5
// tagc run --policy sif --config places.toml -D RESULT => failstop CalleeRetT
// tagc run --policy sif --config places.toml -D HEAP => failstop StoreT
// tagc run --policy sif --config places.toml -D STDIN => failstop StoreT
// tagc run --policy sif --config places.toml -D OWNED => failstop HostT
// tagc run --policy sif --config places.toml -D ARGV => failstop LoadT
// tagc run --policy sif --config places.toml -D FILES => failstop LoadT
// tagc run --policy sif --config places.toml --env HOME=/ -D ENV => failstop HostT
#include <stdio.h>
#include <stdlib.h>
int published;

int token(void) { return 5; }
int summary(int n) { return n; } // here
void *xmalloc(size_t size) { return malloc(size); }
int *packet(void) { return xmalloc(sizeof(int)); }
int *vault(void) { return calloc(1, sizeof(int)); }

void count(int n) {
  static int total;
  total += n; // here
}

int main(int argc, char **argv) {
  int *sent = packet(), *held = vault(), *other = xmalloc(sizeof(int));
  FILE *log = tmpfile(), *own = fopen("places.c", "r");
  char line[8];
  if (argc > 2 || !own) return 1;
  fgets(line, sizeof line, own);
  *held = 1, *other = published = token();
#if defined RESULT
  summary(token());
#elif defined HEAP
  *sent = token(); // here
#elif defined OWNED
  fprintf(stderr, "%d", *held); // here
#elif defined ARGV
  system(argv[0]); // here
#elif defined ENV
  fputs(getenv("HOME"), log); // here
#elif defined STDIN
  count(getchar());
#elif defined FILES
  setenv("LINE", line, 1); // here
#endif
  count(argc);
  fputs(argv[0], log);
  system("true");
  *sent = published;
  return summary(*sent);
}
