// What lies under the library: the machine's primitives, and the calls to the host (src/host/call.rs).
#pragma once

typedef __SIZE_TYPE__ size_t;

void *__tagc_malloc(size_t size, size_t alignment); // zeroed, or NULL
void __tagc_free(void *ptr);
size_t __tagc_measure(void *ptr); // the size of a heap object; stops like free on any other pointer
void __tagc_copy(void *to, const void *from, size_t n); // the two may overlap
void __tagc_fill(void *to, int byte, size_t n);
_Noreturn void __tagc_longjmp(long token, int value);
_Noreturn void __tagc_exit(int status);
_Noreturn void __tagc_trap(void);

// A host call fails by returning -errno, or HOST_END when there is nothing more to read.
// One that fills `out` returns the full length, even if that is more than the capacity.
#define HOST_END (-4096)

// Both set errno from a host call's failure, and return -1. The second passes a success through.
int __tagc_fail(long failure);
long __tagc_check(long result);

// A stream's buffer, indicators and pushed-back bytes are kept by the host, with its descriptor.
int __host_get(int fd);
int __host_peek(int fd);
int __host_unget(int fd, int byte);
long __host_get_bytes(int fd, int delimiter, void *out, size_t capacity); // delimiter -1 for none
int __host_put(int fd, int byte);
long __host_put_bytes(int fd, const void *bytes, size_t n);
long __host_put_text(int fd, const char *text);
int __host_flush(int fd);
int __host_flush_all(void);
int __host_indicators(int fd); // 1 for end of file, plus 2 for an error
int __host_clear_indicators(int fd);
int __host_set_buffering(int fd, int mode);

// `spec` is a conversion letter of printf with the flags of __format.h. A negative precision is none.
long __host_format_integer(char *out, size_t capacity, int spec, int width, int precision, long value);

// Each gives a string with its NUL.
long __host_argument(int index, char *out, size_t capacity);
long __host_variable(int index, char *out, size_t capacity);

// Other calls are declared in the unit that makes them.
