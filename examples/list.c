// A node is freed while the list still points to it.
// tagc run => failstop LoadT
#include <stdio.h>
#include <stdlib.h>

struct node { struct node *next; int key; };

static struct node *push(struct node *rest, int key) {
  struct node *fresh = malloc(sizeof *fresh);
  fresh->next = rest;
  fresh->key = key;
  return fresh;
}

static int sum(struct node *list) {
  int total = 0;
  for (struct node *at = list; at; at = at->next)
    total += at->key;
  return total;
}

int main(void) {
  int keys[3] = {5, 7, 9};
  struct node *list = NULL;
  for (int *key = keys; key < keys + 3; key++)
    list = push(list, *key);
  printf("sum: %d\n", sum(list));
  free(list->next->next);
  printf("sum: %d\n", sum(list));
}
