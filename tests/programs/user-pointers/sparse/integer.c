// tagc check user-pointers => findings
#include "kernel.h"
int entry(int __user *p) {
  unsigned long address = (unsigned long)p;
  return *(int *)(address & ~3ul);
}
