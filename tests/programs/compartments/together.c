// tagc run --policy compartments --config together.toml --policy sif --policy pvi => exit 7
// tagc run --policy compartments --config together.toml --policy sif --policy pvi -D PEEK => failstop LoadT
// tagc run --policy compartments --config together.toml --policy sif --policy pvi -D PRINT => failstop HostT
// tagc run --policy compartments --config together.toml --policy sif --policy pvi -D OVERFLOW => failstop StoreT
// tagc run --policy compartments --config together.toml -D OVERFLOW -D PRINT => exit 7
#include <stdio.h>
int key = 7, a[1], b[1];
int vault_key(void) { return key; }

int main(void) {
#ifdef PEEK
  return key; // here
#endif
#ifdef PRINT
  printf("%d\n", vault_key()); // here
#endif
#ifdef OVERFLOW
  a[1] = 1; // here
#endif
  return vault_key();
}
