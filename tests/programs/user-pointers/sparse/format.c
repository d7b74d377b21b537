// tagc check user-pointers => findings
#include "kernel.h"
int printk(const char *, ...);
void entry(char __user *p) { printk("%s\n", p); }
