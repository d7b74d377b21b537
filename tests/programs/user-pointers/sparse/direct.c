// tagc check user-pointers => findings
#include "kernel.h"
int entry(int __user *p) { return *p; }
