// tagc check user-pointers => clean
#include "kernel.h"
int entry(int __user *p) {
  int value;
  return copy_from_user(&value, p, sizeof value) ? -1 : value;
}
