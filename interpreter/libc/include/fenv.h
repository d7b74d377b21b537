#error <fenv.h>: the floating-point environment is not supported
