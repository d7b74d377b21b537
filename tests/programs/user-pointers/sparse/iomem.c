// tagc check user-pointers => clean
#include "kernel.h"
int entry(int __iomem *port) { return *port; }
