// provides: memalign aligned_alloc valloc posix_memalign reallocarray malloc_usable_size mmap munmap
// The less usual ways to allocate: with an alignment, by the page, and as an anonymous mapping.
#include "__host.h"
#include <errno.h>
#include <malloc.h>
#include <sys/mman.h>

#define PAGE 4096

void *memalign(size_t alignment, size_t size) {
  if (alignment > (size_t)1 << 63) {
    errno = EINVAL;
    return NULL;
  }
  size_t power = 16;
  while (power < alignment)
    power *= 2;
  void *ptr = __tagc_malloc(size, power);
  if (!ptr) errno = ENOMEM;
  return ptr;
}

void *aligned_alloc(size_t alignment, size_t size) { return memalign(alignment, size); }

void *valloc(size_t size) { return memalign(PAGE, size); }

int posix_memalign(void **memptr, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || alignment & (alignment - 1)) return EINVAL;
  void *ptr = memalign(alignment, size);
  if (!ptr) return ENOMEM;
  *memptr = ptr;
  return 0;
}

void *reallocarray(void *ptr, size_t nmemb, size_t size) {
  if (size && nmemb > (size_t)-1 / size) {
    errno = ENOMEM;
    return NULL;
  }
  return realloc(ptr, nmemb * size);
}

size_t malloc_usable_size(void *ptr) { return ptr ? __tagc_measure(ptr) : 0; }

static size_t whole_pages(size_t length) {
  return length > (size_t)-PAGE ? (size_t)-PAGE : (length + PAGE - 1) & -PAGE;
}

void *mmap(void *addr, size_t length, int prot, int flags, int fd, off_t offset) {
  if (!length || !(flags & MAP_ANONYMOUS) || flags & MAP_FIXED) {
    errno = length ? ENOSYS : EINVAL;
    return MAP_FAILED;
  }
  // Not through memalign: policies know by this function's name that the zeros are promised.
  void *ptr = __tagc_malloc(whole_pages(length), PAGE);
  if (!ptr) errno = ENOMEM;
  return ptr ? ptr : MAP_FAILED;
}

int munmap(void *addr, size_t length) {
  if (!addr || !length) return __tagc_fail(-EINVAL);
  if (whole_pages(length) < __tagc_measure(addr)) return __tagc_fail(-ENOSYS);
  __tagc_free(addr);
  return 0;
}
