// A failed check ends the program with the number of its line, less multiples of 200, plus one.
#include <stdlib.h>
#define CHECK(...) ((__VA_ARGS__) ? (void)0 : exit(__LINE__ % 200 + 1))
