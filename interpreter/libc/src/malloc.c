// provides: malloc calloc realloc free
// The heap. The machine keeps the records, outside the program's memory.
#include "__host.h"

enum { ENOMEM_NUMBER = 12, ALIGNMENT = 16 };

static void *out_of_memory(void) {
  __tagc_fail(-ENOMEM_NUMBER);
  return 0;
}

void *malloc(size_t size) {
  void *ptr = __tagc_malloc(size, ALIGNMENT);
  return ptr ? ptr : out_of_memory();
}

void *calloc(size_t nmemb, size_t size) {
  if (size && nmemb > (size_t)-1 / size) return out_of_memory();
  void *ptr = __tagc_malloc(nmemb * size, ALIGNMENT);
  return ptr ? ptr : out_of_memory();
}

// The result is always a new object, so that a policy catches every use of the old pointer.
void *realloc(void *ptr, size_t size) {
  if (ptr && !size) {
    __tagc_free(ptr);
    return 0;
  }
  size_t old_size = ptr ? __tagc_measure(ptr) : 0;
  void *moved = __tagc_malloc(size, ALIGNMENT);
  if (!moved) return out_of_memory();
  if (ptr) {
    __tagc_copy(moved, ptr, old_size < size ? old_size : size);
    __tagc_free(ptr);
  }
  return moved;
}

void free(void *ptr) { __tagc_free(ptr); }
