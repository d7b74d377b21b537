// tagc check qualifiers --lattice secrets.lattice --prelude secrets.h => findings
// tagc run --policy qualifiers --lattice secrets.lattice --prelude secrets.h => failstop
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
void audit($internal int n) { (void)n; }
int main(void) {
  audit(getpid());
  putchar('\n');
  audit(abs(rand())); // here
  putchar(getpid()); // here
}
