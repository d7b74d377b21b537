// Each way by which a user pointer can reach a use is found, and stopped when it is taken.
// tagc check user-pointers => findings
// tagc run --policy user-pointers => exit 0
// tagc run --policy user-pointers -- a => failstop LoadT
// tagc run --policy user-pointers -- b => failstop StoreT
// tagc run --policy user-pointers -- c => failstop LoadT
// tagc run --policy user-pointers -- d => failstop LoadT
// tagc run --policy user-pointers -- e => failstop LoadT
// tagc run --policy user-pointers -- f => failstop LoadT
// tagc run --policy user-pointers -- g => failstop LoadT
// tagc run --policy user-pointers -- h => failstop LoadT
// tagc run --policy user-pointers -- i => failstop LoadT
// tagc run --policy user-pointers -- j => failstop LoadT
// tagc run --policy user-pointers -- k => failstop LoadT
// tagc run --policy user-pointers -- l => failstop LoadT
// tagc run --policy user-pointers -- m => failstop LoadT
// tagc run --policy user-pointers -- n => failstop StoreT
// tagc run --policy pvi --policy user-pointers -- o => failstop LoadT
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <tagc.h>

struct pair { int first, second; };
struct box { void *inside; };
union word { uintptr_t number; int *pointer; };
static void *saved;

static int peek(int *p) { return *p; } // here
static void *same(void *p) { return p; }
static void fill(int **out, void *p) { *out = p; }
static struct box pack(void *p) { return (struct box){p}; }
static int last(int count, ...) {
  va_list list;
  va_start(list, count);
  int *p = va_arg(list, int *);
  va_end(list);
  return *p; // here
}
static int walk(int *p, int steps) { return steps ? walk(p + 1, steps - 1) : *p; } // here

int entry(char way, int __user *user) {
  int kernel = 0, *p, *table[2] = {&kernel, user}, *copy;
  union word word = {(uintptr_t)user};
  struct pair pair;
  switch (way) {
  case 'a': return *user; // here
  case 'b': return user[1] = 3; // here
  case 'c': return ((struct pair *)user)->second; // here
  case 'd': return *(int *)(((uintptr_t)user + 4) & ~3ul); // here
  case 'e': return peek(user);
  case 'f': return *(int *)same(user); // here
  case 'g': return fill(&p, user), *p; // here
  case 'h': return *(int *)pack(user).inside; // here
  case 'i': return last(1, user);
  case 'j': return walk(user, 1);
  case 'k': return saved = user, *(int *)saved; // here
  case 'l': return *table[1] + *word.pointer; // here
  case 'm': return memcpy(&copy, &user, sizeof copy), *copy; // here
  case 'n': pair = (struct pair){0}, *(struct pair *)user = pair; // here
  case 'o': return *&((struct pair *)user)->second; // here
  }
  return *(int *)same(&kernel);
}

int main(int argc, char **argv) {
  int cells[2] = {1, 2};
  return entry(argc > 1 ? *argv[1] : 0, as_user(cells));
}
