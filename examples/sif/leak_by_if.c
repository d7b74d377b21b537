// tagc run --policy sif --config figures.toml => exit 42
// tagc run --policy sif --config figures.toml -D LEAK => failstop CalleeRetT
// After figure 5 of the Tagged C paper. Only constants are assigned, yet `decided` tells which way the `if` went.
#include <stdbool.h>

int f(bool secret) {
  int decided, fixed;
  if (secret)
    decided = 1;
  else
    decided = 0;
  fixed = 42; // The two ways have joined, so this is public.
#ifdef LEAK
  return decided; // here
#else
  return fixed;
#endif
}

int main(void) { return f(true); }
