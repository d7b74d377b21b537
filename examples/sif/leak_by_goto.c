// tagc run --policy sif --config figures.toml => exit 42
// tagc run --policy sif --config figures.toml -D LEAK => failstop CalleeRetT
// After figure 7 of the Tagged C paper. The loop is an `if` in disguise, and its ways join far from its end.
#include <stdbool.h>

int f(bool secret) {
  int decided, fixed;
  while (secret)
    goto taken;
  decided = 0;
  goto joined;
taken:
  decided = 1;
joined:
  fixed = 42;
#ifdef LEAK
  return decided; // here
#else
  return fixed;
#endif
}

int main(void) { return f(true); }
