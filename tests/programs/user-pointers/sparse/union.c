// tagc check user-pointers => findings
#include "kernel.h"
union address { int __user *user; int *kernel; };
int entry(int __user *p) {
  union address address = {.user = p};
  return *address.kernel;
}
