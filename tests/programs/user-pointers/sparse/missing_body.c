// tagc check user-pointers => clean
#include "kernel.h"
int read_elsewhere(int *);
int entry(int __user *p) { return read_elsewhere(p); }
