// tagc run --policy pvi => exit 0
// prints: 0h 1b 1e 2d 2i 3a 3c 3g 9f in 20 comparisons
// prints: f 1
#include <stdio.h>
#include <stdlib.h>

struct entry {
  int key;
  const char *name;
};

static int comparisons;

static int by_key(const void *a, const void *b) {
  comparisons++;
  return ((const struct entry *)a)->key - ((const struct entry *)b)->key;
}

int main(void) {
  struct entry entries[] = {{3, "a"}, {1, "b"}, {3, "c"}, {2, "d"}, {1, "e"}, {9, "f"}, {3, "g"}, {0, "h"}, {2, "i"}};
  size_t count = sizeof entries / sizeof *entries;
  qsort(entries, count, sizeof *entries, by_key);
  for (size_t i = 0; i < count; i++)
    printf("%d%s ", entries[i].key, entries[i].name);
  printf("in %d comparisons\n", comparisons);
  struct entry *found = bsearch(&(struct entry){9}, entries, count, sizeof *entries, by_key);
  printf("%s %d\n", found->name, !bsearch(&(struct entry){5}, entries, count, sizeof *entries, by_key));
}
