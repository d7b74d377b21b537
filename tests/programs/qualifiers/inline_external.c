// The other file of inline.c.
#include <stdlib.h>

const char *format(void) { return getenv("FORMAT"); }
