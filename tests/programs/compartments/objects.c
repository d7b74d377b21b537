// tagc run --policy compartments --config objects.toml => exit 12
// tagc run --policy compartments --config objects.toml -D GLOBAL => failstop LoadT
// tagc run --policy compartments --config objects.toml -D STATIC => failstop LoadT
// tagc run --policy compartments --config objects.toml -D OVERFLOW => failstop LoadT
// tagc run --policy compartments --config objects.toml -D FORGED => failstop LoadT
// tagc run --policy compartments --config objects.toml -D FREED => failstop LoadT
// tagc run --policy compartments --config objects.toml -D STALE_FRAME => failstop LoadT
// tagc run --policy compartments --config objects.toml -D BY_LIBRARY => failstop LoadT
// tagc run --policy compartments --config objects.toml -D PAST_SHARED => failstop StoreT
// tagc run --policy compartments --config objects.toml -D DANGLING => failstop StoreT
// tagc run --policy compartments --config objects.toml -D UNSHARED => failstop StoreT
// tagc run --policy compartments --config objects.toml -D FREE => failstop FreeT
// tagc run --policy compartments --config objects.toml -D REALLOC => failstop FreeT
// tagc run --policy compartments --config objects.toml -D TWICE => failstop FreeT
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <tagc.h>
int mine[2], key = 7, mailbox[2];
struct pair { int a, b; };

void *xmalloc(size_t size) { return malloc(size); }
int *new_message(void) { return xmalloc(sizeof(int)); }

int *vault_open(void) { return calloc(1, sizeof(int)); }
void vault_close(int *handle) { free(handle); }
void vault_put(int *to, int index) { to[index] = key; } // here
struct pair vault_swap(struct pair pair) { return (struct pair){pair.b, pair.a}; }
size_t vault_length(const char *text) { return strlen(text); }

int *vault_counter(void) {
  static int counter;
  return &counter;
}

int *vault_frame(void) {
  int copy = key, *address = &copy;
  return address;
}

int main(void) {
  int buffer[1], *handle = vault_open(), *message = new_message(), *grown = realloc(malloc_share(4), 8);
  vault_put(buffer, 0), vault_put(mailbox, 1), vault_put(message, 0), vault_put(grown, 1), vault_put(handle, 0);
  vault_put((int *)((uintptr_t)mailbox & ~3ul), 0);
  vault_close(message);
#if defined GLOBAL
  return key; // here
#elif defined STATIC
  return *vault_counter(); // here
#elif defined OVERFLOW
  return mine[2]; // here
#elif defined FORGED
  return mine[mailbox - mine]; // here
#elif defined FREED
  vault_close(handle);
  return *handle; // here
#elif defined STALE_FRAME
  return *vault_frame(); // here
#elif defined BY_LIBRARY
  memcpy(buffer, handle, sizeof(int)); // here
#elif defined PAST_SHARED
  vault_put(mailbox, -1);
#elif defined DANGLING
  new_message();
  vault_put(message, 0);
#elif defined UNSHARED
  vault_put(xmalloc(4), 0);
#elif defined FREE
  free(handle); // here
#elif defined REALLOC
  realloc(handle, 8); // here
#elif defined TWICE
  free(message); // here
#endif
  vault_close(handle);
  return grown[1] + vault_swap((struct pair){1, 2}).a + vault_length("abc");
}
