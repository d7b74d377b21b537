#error <tgmath.h>: type-generic mathematics is not supported; use <math.h>
