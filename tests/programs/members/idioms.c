// tagc run --policy members => exit 0
// tagc run --policy pvi --policy members => exit 0
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

struct link { struct link *next; };
struct user { char name[8], role[8]; struct link links[2], link; int id; };
struct team { long size; struct user leader; int rank; };
struct old { int length; char data[1]; };
struct flexible { int length; char data[]; };
union word { char bytes[2]; long whole; };

int main(void) {
  struct team team = {1, {"ann", "guest", .id = 7}, 3};
  struct user *user = &team.leader, copy = *user;
  if (container_of(user->role, struct user, role)->id != 7) return 1;
  if (container_of(user->name, struct user, name)->id != 7) return 2;
  if (container_of(&user->link, struct user, link)->name[0] != 'a') return 3;
  if (container_of(&user->links[1], struct user, links[1])->id != 7) return 4;
  if (container_of(user->name, struct team, leader.name)->rank != 3) return 5;
  if (((struct user *)((uintptr_t)user->role - offsetof(struct user, role)))->id != 7) return 6;
  struct user *uncast = (void *)user->role - offsetof(struct user, role);
  if (uncast->id != 7) return 7;
  copy = *container_of(user->role, struct user, role);
  copy = *container_of(user->name, struct user, name);
  memcpy(&copy, user, sizeof copy);
  if (memcmp(&copy, user, sizeof copy)) return 8;
  for (char *at = copy.name, *end = copy.name + sizeof copy.name; at != end; at++) *at = 0;

  struct old *old = malloc(sizeof *old + 20);
  struct flexible *flexible = malloc(sizeof *flexible + 20);
  strcpy(old->data, "a longer text");
  strcpy(flexible->data, old->data);
  union word word;
  memset(word.bytes, 0, sizeof word);
  struct user *heap = malloc(sizeof *heap);
  free(container_of(heap->role, struct user, role));
}
