// `memcpy` over the next member of a heap struct.
// tagc run --policy members => failstop StoreT
#include <stdlib.h>
#include <string.h>

struct packet { char data[8]; long length; };

int main(void) {
  struct packet *p = calloc(1, sizeof *p);
  memcpy(p->data, "twelve bytes", 12); // here
  free(p);
}
