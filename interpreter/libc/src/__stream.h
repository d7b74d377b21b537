// The little of <stdio.h> and <stdarg.h> that the units in nearly every program need. It is quicker to parse.
#pragma once

#include "__host.h"

typedef __builtin_va_list va_list;
typedef struct _IO_FILE FILE;

extern FILE *stdin, *stdout, *stderr;

// A FILE holds its descriptor and nothing else.
#define FD(stream) (*(const int *)(stream))

// printf, to the descriptor `fd` or, if that is TO_MEMORY, as a string to the `size` bytes at `out`.
int __tagc_format(int fd, char *out, size_t size, const char *format, va_list ap);
#define TO_MEMORY (-1)
