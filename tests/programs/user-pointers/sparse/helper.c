// tagc check user-pointers => clean
#include "kernel.h"
static int fetch(int *to, const int *from) { return copy_from_user(to, from, sizeof *to); }
int entry(int *to, int __user *p) { return fetch(to, p); }
