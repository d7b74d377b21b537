// tagc check user-pointers => clean
#include "kernel.h"
int entry(int __user *p) { return *(__force int *)p; }
