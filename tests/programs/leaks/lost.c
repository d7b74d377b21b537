// tagc run --policy leaks -- a => failstop HostT
// tagc run --policy leaks -- b => failstop HostT
// tagc run --policy leaks -- c => failstop HostT
// tagc run --policy leaks -- d => failstop HostT
// tagc run --policy leaks -- e => failstop HostT
// tagc run --policy pvi --policy leaks -- f => failstop HostT
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; char *name; };
static struct node *kept;

static void drop(void) {
  char *volatile lost = strdup("lost"); // here
}

int main(int argc, char **argv) {
  struct node *local;
  char *name;
  switch (argv[1][0]) {
  case 'a':
    local = malloc(sizeof *local); // here
    return 0;
  case 'b':
    drop();
    exit(1);
  case 'c':
    kept = malloc(sizeof *kept); // here
    kept = malloc(sizeof *kept);
    break;
  case 'd':
    local = malloc(sizeof *local); // here
    local->next = malloc(sizeof *local); // here
    local->next->next = local;
    break;
  case 'e':
    kept = malloc(sizeof *kept);
    kept->name = malloc(4); // here
    free(kept);
    break;
  case 'f':
    name = malloc(4);
    local = malloc(sizeof *local); // here
    local->name = name;
  }
}
