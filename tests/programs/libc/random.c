// tagc run --policy pvi => exit 0
// prints: 1804289383
// prints: 1804289383 463480570 1012484
// prints: 71876166 1587639323 681191333
// prints: 1081815585 1765243972 476707713
// prints: 254925627 419606351 1670702726
// prints: 0 0.266444196765409 -1365648288
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  printf("%d\n", rand());
  unsigned seeds[] = {0, 42, 0x80000001, 0xffffffff};
  for (int i = 0; i < 4; i++) {
    srand(seeds[i]);
    printf("%d", rand());
    for (int skipped = 0; skipped < 100; skipped++)
      rand();
    printf(" %ld %d\n", random(), rand_r(&seeds[i]));
  }
  printf("%ld", lrand48());
  srand48(7);
  printf(" %.15f", drand48());
  printf(" %ld\n", mrand48());
}
