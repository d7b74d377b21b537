// tagc run --policy sif --config figures.toml => exit 42
// tagc run --policy sif --config figures.toml -D LEAK => failstop CalleeRetT
// After figure 6 of the Tagged C paper. `sif` takes it that a loop ends, so what follows one is public.
#include <stdbool.h>

int f(bool secret) {
  int decided = 0, fixed;
  while (secret) {
    decided = 1;
    secret = false;
  }
  fixed = 42;
#ifdef LEAK
  return decided; // here
#else
  return fixed;
#endif
}

int main(void) { return f(true); }
