// Heap and pointers: a search tree and a chained hash table, built, searched and freed.
#include <stdio.h>
#include <stdlib.h>

struct node { struct node *left, *right; unsigned key; };
struct entry { struct entry *next; unsigned key, count; };
enum { KEYS = 20000, BUCKETS = 4093 };

static unsigned seed = 1;
static unsigned next_key(void) { return (seed = seed * 1103515245 + 12345) >> 15; }

static struct node **find(struct node **link, unsigned key) {
  while (*link && (*link)->key != key) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
  return link;
}

static unsigned fell(struct node *tree) {
  if (!tree) return 0;
  unsigned size = 1 + fell(tree->left) + fell(tree->right);
  free(tree);
  return size;
}

static unsigned tally(struct entry **table, unsigned key) {
  struct entry *entry = table[key % BUCKETS];
  while (entry && entry->key != key) entry = entry->next;
  if (!entry) {
    entry = malloc(sizeof *entry);
    *entry = (struct entry){table[key % BUCKETS], key, 0};
    table[key % BUCKETS] = entry;
  }
  return ++entry->count;
}

int main(int argc, char **argv) {
  unsigned sum = 0;
  for (int round = atoi(argv[argc - 1]); round > 0; round--) {
    struct node *tree = NULL;
    struct entry **table = calloc(BUCKETS, sizeof *table);
    for (int i = 0; i < KEYS; i++) {
      unsigned key = next_key();
      struct node **link = find(&tree, key);
      if (!*link) (*link = calloc(1, sizeof **link))->key = key;
      sum += tally(table, key / 8);
    }
    for (int i = 0; i < 2 * KEYS; i++) sum += *find(&tree, next_key()) != NULL;
    for (int i = 0; i < BUCKETS; i++) {
      for (struct entry *entry = table[i], *next; entry; entry = next) {
        next = entry->next;
        free(entry);
      }
    }
    free(table);
    sum += fell(tree);
  }
  printf("%u\n", sum);
}
