// tagc run --policy members -- a => failstop StoreT
// tagc run --policy members -- b => failstop LoadT
// tagc run --policy members -- c => failstop StoreT
// tagc run --policy members -- d => failstop StoreT
// tagc run --policy members -- e => failstop StoreT
// tagc run --policy members -- f => failstop LoadT
// tagc run --policy members -- g => failstop StoreT
// tagc run --policy members -- h => failstop StoreT
// tagc run --policy members -- i => failstop StoreT
// tagc run --policy members -- j => failstop StoreT
// tagc run --policy pvi --policy members -- a => failstop StoreT
// tagc run --policy pvi -- a => exit 0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct user { char name[8], role[8]; int admin; };
struct item { char code[2]; short count; };
struct basket { struct item spare, items[2]; int total; };

static void fill(char *to, int n) {
  for (int i = 0; i < n; i++) to[i] = 'x'; // here
}

int main(int argc, char **argv) {
  struct user user = {"ann", "guest"}, *heap = calloc(1, sizeof *heap);
  struct basket basket = {0};
  char *saved[1] = {heap->name};
  switch (argv[1][0]) {
  case 'a': strcpy(user.name, "too long a name"); break; // here
  case 'b': return user.role[-1]; // here
  case 'c': fill(saved[0], 9); break;
  case 'd': memset(user.name, 0, sizeof user); break; // here
  case 'e': basket.items[argc].count = 1; break; // here
  case 'f': return basket.items[1 - argc].count; // here
  case 'g': basket.items[0].code[argc] = 1; break; // here
  case 'h': basket.items[argc].code[0] = 1; break; // here
  case 'i': sprintf(heap->role, "%d", 123456789); break; // here
  case 'j': ((int *)user.name)[argc] = 1; break; // here
  }
}
