// provides: malloc_share as_user copy_from_user copy_to_user
// The functions of <tagc.h>. What they mean comes from the policies, which know them by name.
#include "__host.h"
#include <errno.h>

void *malloc_share(size_t size) {
  void *ptr = __tagc_malloc(size, 16);
  if (!ptr) errno = ENOMEM;
  return ptr;
}

void *as_user(const volatile void *p) { return (void *)p; }

unsigned long copy_from_user(void *to, const void *from, unsigned long n) {
  if (!from) return n;
  __tagc_copy(to, from, n);
  return 0;
}

unsigned long copy_to_user(void *to, const void *from, unsigned long n) {
  if (!to) return n;
  __tagc_copy(to, from, n);
  return 0;
}
