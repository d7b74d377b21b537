// The padding of a struct is written out.
// tagc run --policy uninit => failstop HostT
#include <stdio.h>

struct record { char kind; int value; };

int main(void) {
  struct record r;
  r.kind = 1, r.value = 2;
  fwrite(&r, sizeof r, 1, stdout); // here
}
