// The C library goes through the pointers that it is given.
// tagc check user-pointers => findings
// tagc run --policy user-pointers => exit 0
// tagc run --policy user-pointers -- a => failstop LoadT
// tagc run --policy user-pointers -- b => failstop StoreT
// tagc run --policy user-pointers -- c => failstop LoadT
// tagc run --policy user-pointers -- d => failstop LoadT
// tagc run --policy user-pointers -- e => failstop LoadT
// tagc run --policy user-pointers -- f => failstop StoreT
// tagc run --policy user-pointers -- g => failstop FreeT
// tagc run --policy user-pointers -- h => failstop StoreT
// tagc run --policy user-pointers -- i => failstop LoadT
// tagc run --policy user-pointers -- j => failstop LoadT
// tagc run --policy user-pointers -- k => failstop LoadT
// tagc run --policy user-pointers -- l => failstop CallT
// tagc run --policy user-pointers -- m => failstop LoadT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tagc.h>
#include <unistd.h>

int entry(char way, char __user *user) {
  char kernel[32] = "", *cursor = user;
  size_t (*measure)(const char *) = strlen;
  switch (way) {
  case 'a': return !memcpy(kernel, user, 2); // here
  case 'b': return !memset(user, 0, 2); // here
  case 'c': return strcmp(kernel, user); // here
  case 'd': return printf("%d %.2s\n", 1, user); // here
  case 'e': return write(1, user, 2); // here
  case 'f': return sscanf("x", "%c", user); // here
  case 'g': free(user); // here
  case 'h': return copy_from_user(user, user, 1); // here
  case 'i': return copy_to_user(user, user, 1); // here
  case 'j': return !strsep(&cursor, ","); // here
  case 'k': return measure(user); // here
  case 'l': return ((int (*)(void))user)(); // here
  case 'm': return __builtin_memcmp(kernel, user, 1); // here
  }
  snprintf(kernel, sizeof kernel, "%p %*s", (void *)user, 2, "at");
  return !strchr(kernel, 'x');
}

int main(int argc, char **argv) { return entry(argc > 1 ? *argv[1] : 0, as_user(strdup("text"))); }
