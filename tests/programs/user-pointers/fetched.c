// Pointers inside what is copied from user space are user pointers.
// tagc check user-pointers => findings
// tagc run --policy user-pointers -- a => failstop LoadT
// tagc run --policy user-pointers -- b => failstop LoadT
// tagc run --policy user-pointers -- c => failstop LoadT
// tagc run --policy user-pointers -- d => failstop LoadT
// tagc run --policy user-pointers -- e => failstop LoadT
// tagc run --policy user-pointers -- f => failstop LoadT
// tagc run --policy user-pointers -- g => failstop LoadT
// tagc run --policy user-pointers -- h => failstop LoadT
// tagc run --policy user-pointers -- i => failstop LoadT
// tagc run --policy user-pointers -- j => failstop LoadT
#include <stdlib.h>
#include <string.h>
#include <tagc.h>

struct span { char *base; size_t length; };
struct message { int kind; struct span body; };
struct device { int open; struct span pending; };
union view { struct span span; char *raw; };

static int fetch(void *to, const void *from, size_t size) { return copy_from_user(to, from, size) ? -14 : 0; }
static char first(struct span span) { return *span.base; } // here
static void *duplicate(const void *from, size_t size) {
  void *copy = malloc(size);
  return fetch(copy, from, size) ? NULL : copy;
}

int entry(char way, struct device *device, void __user *user) {
  struct span span, copy, spans[1], *heap;
  struct message message;
  union view view;
  char *pointer, bytes[sizeof span], byte;
  unsigned long number;
  switch (way) {
  case 'a': return fetch(&span, user, sizeof span), *span.base; // here
  case 'b': return get_user(pointer, (char **)user), *pointer; // here
  case 'c': return get_user(number, (unsigned long *)user), *(char *)number; // here
  case 'd': return fetch(&message.body, user, sizeof span), !memcpy(&byte, message.body.base, 1); // here
  case 'e': return fetch(spans, user, sizeof spans), copy = spans[0], first(copy);
  case 'f': return heap = duplicate(user, sizeof *heap), heap->base[1]; // here
  case 'g': return fetch(bytes, user, sizeof bytes), *((struct span *)bytes)->base; // here
  case 'h': return fetch(&view.span, user, sizeof span), *view.raw; // here
  case 'i': return fetch(&device->pending, user, sizeof span), strlen(device->pending.base); // here
  case 'j': return fetch(&span, user, sizeof span), memcpy(&copy, &span, sizeof span), *copy.base; // here
  }
  return 0;
}

int main(int argc, char **argv) {
  struct device device;
  struct span span = {"text", 4};
  return entry(*argv[argc - 1], &device, as_user(&span));
}
