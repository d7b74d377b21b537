// tagc run --policy leaks => exit 3
// tagc run --policy leaks -- abort => exit 134
#include <stdio.h>
#include <stdlib.h>

struct node { struct node *next; };
static struct node *list;
static char *inside, *late;

static void tidy(void) { free(late), late = 0; }

static void leave(char *parameter) {
  char *in_memory[2] = {0, malloc(1)};
  exit(3);
}

int main(int argc, char **argv) {
  if (argc > 1 && malloc(1)) abort();
  for (int i = 0; i < 100; i++) {
    struct node *node = malloc(sizeof *node);
    node->next = list, list = node;
  }
  inside = (char *)malloc(100) + 50;
  late = malloc(1);
  atexit(tidy);
  tmpfile();
  setenv("A", "1", 1), setenv("A", "2", 1);
  char *private = malloc(0);
  leave(malloc(1));
}
