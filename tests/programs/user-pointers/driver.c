// A correct driver: nothing in it is a finding, and nothing stops.
// tagc check user-pointers => clean
// tagc run --policy user-pointers --policy pvi => exit 0
// prints: 5 hello 30 1 l
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tagc.h>

#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))
struct link { struct link *next; };
struct span { char *base; size_t length; };
struct chunk { struct span span; struct link link; };
struct device { struct link *chunks; int levels[4]; char __user *mapped; };
struct file { void *private_data; };
struct operations {
  long (*read)(struct file *, char __user *, size_t);
  long (*write)(struct file *, const char __user *, size_t);
  long (*ioctl)(struct file *, unsigned, unsigned long);
};
enum { APPEND, LEVEL, MAP, IS_MAPPED, PEEK };

static void *advance(void *p, size_t bytes) { return (char *)p + bytes; }

static long chunk_write(struct file *file, const char *from, size_t length) {
  struct device *device = file->private_data;
  struct chunk *chunk = malloc(sizeof *chunk);
  chunk->span = (struct span){calloc(length + 1, 1), length};
  if (copy_from_user(chunk->span.base, from, length)) return -14;
  chunk->link.next = device->chunks;
  device->chunks = &chunk->link;
  return length;
}

static long chunk_read(struct file *file, char *to, size_t room) {
  char *at = to;
  for (struct link *link = ((struct device *)file->private_data)->chunks; link; link = link->next) {
    struct span *span = &container_of(link, struct chunk, link)->span;
    if (strlen(advance(span->base, 0)) > room - (at - to) || copy_to_user(at, span->base, span->length)) return -14;
    at = advance(at, span->length);
  }
  return at - to;
}

static long chunk_ioctl(struct file *file, unsigned command, unsigned long argument) {
  struct device *device = file->private_data;
  void __user *user = (void __user *)argument;
  struct span span;
  int index;
  switch (command) {
  case APPEND: return copy_from_user(&span, user, sizeof span) ? -14 : chunk_write(file, span.base, span.length);
  case LEVEL: return get_user(index, (int __user *)user) ?: put_user(device->levels[index & 3], (int __user *)user);
  case MAP: return !(device->mapped = user);
  case IS_MAPPED: return device->mapped == user && sizeof *device->mapped;
  case PEEK:
    if (get_user(index, (int __user *)user)) return -14;
    return *(char *)((uintptr_t)container_of(device->chunks, struct chunk, link)->span.base + index % 4);
  }
  return -25;
}

static const struct operations operations = {chunk_read, chunk_write, chunk_ioctl};

int main(void) {
  struct device device = {.levels = {10, 20, 30, 40}};
  struct file file = {&device};
  char text[8] = "";
  int level = 2;
  struct span span = {"hel", 3};
  operations.write(&file, as_user("lo"), 2);
  operations.ioctl(&file, APPEND, (unsigned long)as_user(&span));
  operations.ioctl(&file, LEVEL, (unsigned long)as_user(&level));
  operations.ioctl(&file, MAP, (unsigned long)as_user(text));
  long length = operations.read(&file, as_user(text), sizeof text);
  long is_mapped = operations.ioctl(&file, IS_MAPPED, (unsigned long)as_user(text));
  printf("%ld %s %d %ld %c\n", length, text, level, is_mapped, (int)operations.ioctl(&file, PEEK, (unsigned long)&level));
}
