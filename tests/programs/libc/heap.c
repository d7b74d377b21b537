// tagc run --policy pvi => exit 0
// prints: 1 7
// prints: 1 1 7
// prints: 1 1 1
// prints: 0 1 0 0
// prints: 0 0 0 stack
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

int main(void) {
  int target = 7, **pointers = calloc(2, sizeof *pointers);
  pointers[1] = &target;
  pointers = realloc(pointers, 1000);
  printf("%d %d\n", !pointers[0], *pointers[1]);
  printf("%d", !realloc(pointers, SIZE_MAX / 2));
  printf(" %d %d\n", errno == ENOMEM, *pointers[1]);
  printf("%d %d %d\n", !realloc(pointers, 0), !malloc(SIZE_MAX), !calloc(SIZE_MAX / 2, 4));
  free(NULL);

  void *aligned = aligned_alloc(256, 256), *other;
  printf("%d %d", (int)((uintptr_t)aligned % 256), posix_memalign(&other, 24, 1) == EINVAL);
  printf(" %d", posix_memalign(&other, 4096, 1));
  printf(" %d\n", (int)((uintptr_t)other % 4096));
  free(aligned), free(other);

  char *pages = mmap(NULL, 5000, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  printf("%d %d", pages[8191], (int)((uintptr_t)pages % 4096));
  printf(" %d %s\n", munmap(pages, 5000), strcpy(alloca(6), "stack"));
}
