// tagc run --policy pvi => exit 0
#include "check.h"
#include <alloca.h>
static int trace(int n, int grid[n][n]) { return n ? grid[n - 1][n - 1] + (int)sizeof *grid : 0; }
int main(void) {
  for (int n = 1; n < 300; n++) {
    // Together these would overflow the stack.
    char large[n + (1 << 20)];
    large[n] = 1;
    if (n % 2) continue;
    int grid[n % 5 + 1][n % 5 + 1], (*row)[n % 5 + 1] = grid + n % 5;
    (*row)[n % 5] = n;
    CHECK(row - grid == n % 5 && trace(n % 5 + 1, grid) == n + 4 * (n % 5 + 1) && sizeof large == n + (1u << 20));
  }
  int *cells[3];
  for (int i = 0; i < 3; i++) *(cells[i] = alloca(sizeof(int))) = i;
  CHECK(*cells[0] + *cells[2] == 2);
}
