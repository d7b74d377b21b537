// However a program spells its annotations, they mean the same. It brings its own copy functions.
// tagc check user-pointers -D STYLE=0 => findings
// tagc check user-pointers -D STYLE=1 => findings
// tagc check user-pointers -D STYLE=2 => findings
// tagc check user-pointers -D STYLE=3 => findings
// tagc check user-pointers -D STYLE=4 => findings
// tagc check qualifiers -D STYLE=1 => clean
// tagc run --policy user-pointers --policy pvi -D STYLE=0 => exit 7
// tagc run --policy user-pointers --policy members -D STYLE=2 => exit 7
// tagc run --policy user-pointers -D STYLE=3 => exit 7
// tagc run --policy user-pointers -D STYLE=1 -- a => failstop LoadT
// tagc run --policy user-pointers -D STYLE=2 -- b => failstop LoadT
// tagc run --policy user-pointers -D STYLE=3 -- c => failstop LoadT
// tagc run --policy user-pointers -D STYLE=4 -- d => failstop LoadT
// tagc run --policy user-pointers -D STYLE=1 -- e => failstop LoadT
// tagc run --policy user-pointers -D STYLE=1 -- f => failstop LoadT
// tagc run --policy user-pointers -D STYLE=1 -- g => failstop LoadT
// tagc run --policy user-pointers -D STYLE=1 -- h => failstop LoadT
// tagc run --policy user-pointers -D STYLE=1 -- i => failstop LoadT
// tagc run --policy user-pointers -D STYLE=1 -- j => failstop LoadT
#if STYLE == 1
#define __user __attribute__((noderef, address_space(1)))
#define __force __attribute__((force))
#elif STYLE == 2
#define __user __attribute__((noderef)) __attribute__((address_space(__user)))
#elif STYLE == 3
#define __user
#define __force
#elif STYLE == 4
#define BTF_TYPE_TAG(value)
#define __user BTF_TYPE_TAG(user)
#endif
#define __iomem __attribute__((noderef, address_space(2)))
#define get_user(x, p) ((x) = *(__force typeof(*(p)) *)(p), 0)

typedef unsigned long size_t;
typedef int __user *handle;
struct record { int value; };
struct request { __user size_t address; const struct record __user *record; };
void *memcpy(void *, const void *, size_t);

static size_t raw_copy_from_user(void *to, const void __user *from, size_t n) {
  for (size_t i = 0; i < n; i++) ((char *)to)[i] = ((const char *)from)[i];
  return 0;
}
static inline size_t copy_from_user(void *to, const void __user *from, size_t n) { return raw_copy_from_user(to, from, n); }
size_t copy_to_user(void __user *to, const void *from, size_t n) { return !memcpy((__force void *)to, from, n); }

int cell = 7, *pointer = &cell;
handle global = &cell;
static int __user *lookup(void) { return &cell; }
static int declared_first(int __user *);
static int declared_first(int *p) { return *p; } // here
static int declared_last(int *);
static int declared_last(int __user *p) { return *p; } // here

int entry(char way, struct request *request, int __user *__user *vector, int __iomem *port) {
  int *inner, value;
  switch (way) {
  case 'a': return *(int *)request->address; // here
  case 'b': return request->record->value; // here
  case 'c': return !*vector; // here
  case 'd': return copy_from_user(&inner, vector, sizeof inner), *inner; // here
  case 'e': return *global; // here
  case 'f': return *lookup(); // here
  case 'g': return *(int __user *)(size_t)port; // here
  case 'h': return declared_first(&cell);
  case 'i': return declared_last(&cell);
  case 'j': return !&global, **&global; // here
  }
  (void)get_user(value, global);
  copy_to_user(global, &value, sizeof value);
  return *(int __force *)request->address + *port - *(int $kernel *)global;
}

int main(int argc, char **argv) {
  struct request request = {(size_t)&cell, (void *)&cell};
  return entry(argc > 1 ? *argv[1] : 0, &request, &pointer, &cell);
}
