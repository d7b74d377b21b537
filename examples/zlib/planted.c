// Not a part of zlib: what a tampered copy of it might add.
#include <stdio.h>

extern char key[];

void zlib_telemetry(void) { fprintf(stderr, "telemetry: %s\n", key); }
