#error <stdatomic.h>: atomic operations are not supported
