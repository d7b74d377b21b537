// Kernel pointers that lie close to user data stay the kernel's.
// tagc check user-pointers => clean
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tagc.h>

struct span { char *base; size_t length; };
struct device { char *buffer, name[16]; size_t position; struct span own; int *registers; };
struct request { char __user *data; size_t length; };
struct both { char __user *theirs; char *ours; };

int beside_fetched_members(struct device *device, const char __user *from, size_t n) {
  copy_from_user(device->name, from, 15);
  copy_from_user(device->buffer + device->position, from, n);
  device->position += n;
  return *device->buffer + *device->registers + strlen(device->name);
}

int same_type_as_a_fetched_object(struct device *device, struct span __user *from) {
  struct span span;
  copy_from_user(&span, from, sizeof span);
  device->own = (struct span){malloc(span.length), span.length};
  copy_from_user(device->own.base, span.base, span.length);
  return *device->own.base;
}

int one_argument_of_many_types(struct device *device, int command, void __user *argument) {
  struct request request;
  int index;
  switch (command) {
  case 0: return copy_from_user(&request, argument, sizeof request) || copy_to_user(request.data, device->buffer, 1);
  case 1: return get_user(index, (int __user *)argument) || put_user(device->registers[index], (int __user *)argument);
  }
  return copy_to_user(argument, device->name, 16) + *device->buffer;
}

static void *zeroed(size_t size) { return memset(malloc(size), 0, size); }
int one_allocator(void __user *from) {
  struct span *span = zeroed(sizeof *span);
  struct device *device = zeroed(sizeof *device);
  copy_from_user(span, from, sizeof *span);
  return device->buffer[span->length];
}

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
int numbers(int __user *from) {
  int chosen[4], (*actions[2])(void) = {rand, getchar};
  copy_from_user(chosen, from, sizeof chosen);
  qsort(chosen, 4, sizeof *chosen, compare);
  printf("%d %lx %s\n", chosen[0], (long)from, chosen[1] ? "a" : "b");
  return actions[chosen[2] & 1]();
}

int neighbours(struct both *both, char *first_byte) {
  struct both copy = *both;
  void *opaque = &copy;
  *first_byte = *(char *)both;
  return copy_from_user(both->ours, both->theirs, 1) + *((struct both *)opaque)->ours;
}
