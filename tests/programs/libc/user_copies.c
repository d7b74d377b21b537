// tagc run --policy pvi => exit 0
// prints: 0 7 0 9
// prints: -14 0 4
// prints: shared
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tagc.h>

int main(void) {
  int cell = 7, value;
  int __user *pointer = as_user(&cell), *null = NULL;
  int got = get_user(value, pointer), put = put_user(9, pointer);
  printf("%d %d %d %d\n", got, value, put, cell);
  got = get_user(value, null);
  printf("%d %d %lu\n", got, value, copy_to_user(null, &cell, sizeof cell));
  char *message = malloc_share(7);
  puts(strcpy(message, "shared"));
  free(message);
}
