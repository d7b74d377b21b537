// tagc check user-pointers => clean
#include "kernel.h"
static int secret;
int entry(int *to) { return copy_from_user(to, &secret, sizeof secret); }
