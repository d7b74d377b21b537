#if defined GONE || defined NAME
#error the macros of another file
#endif

int part(void) { return TEN * PART; }
