// tagc check user-pointers => findings
#include "kernel.h"
void entry(int *to, int __user *p) { memcpy(to, p, sizeof *to); }
