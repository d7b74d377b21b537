// tagc run --policy sif --config strict.toml => exit 7
// tagc run --policy sif --config strict.toml -D VARIABLE => failstop AssignT
// tagc run --policy sif --config strict.toml -D MEMORY => failstop StoreT
// tagc run --policy sif --config strict.toml -D INDEX => failstop StoreT
// tagc run --policy sif --config strict.toml -D LIBRARY => failstop StoreT
// tagc run --policy sif --config strict.toml -D MALLOC => failstop MallocT
// tagc run --policy sif --config strict.toml -D SIZE => failstop MallocT
// tagc run --policy sif --config strict.toml -D FREE => failstop FreeT
// tagc run --policy sif --config strict.toml -D ARRAY => failstop LocalT
// tagc run --policy sif --config strict.toml -D INPUT => failstop HostT
// prints: 3 3 -1
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
char secret[8] = "003";
int out, table[64];

int twice(int n) {
  int parts[2];
  parts[0] = parts[1] = n;
  return parts[0] + parts[1];
}

int main(void) {
  int plain = 0, tainted = *secret, *block = malloc(4);
  char copy[8];
  if (*secret) {
    int fresh;
    fresh = twice(1);
    tainted = fresh;
    secret[4] = 0;
#if defined VARIABLE
    plain = 1; // here
#elif defined MEMORY
    *block = 1; // here
#elif defined MALLOC
    malloc(1); // here
#elif defined FREE
    free(block); // here
#elif defined INPUT
    getchar(); // here
#endif
  }
#if defined INDEX
  table[*secret] = 1; // here
#elif defined LIBRARY
  strcpy(copy, secret); // here
#elif defined SIZE
  malloc(*secret); // here
#elif defined ARRAY
  char varying[*secret]; // here
#endif
  printf("%zu %d %d\n", strlen(secret), atoi(secret), strcmp(secret, "004"));
  out = 7 + plain;
  return out;
}
