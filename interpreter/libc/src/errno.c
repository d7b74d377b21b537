// provides: __errno_location errno __tagc_raise __tagc_fail __tagc_check abort
// errno, and the default ends of a program by abort and by a closed pipe.
#include "__host.h"

enum { EPIPE_NUMBER = 32, SIGABRT_NUMBER = 6, SIGPIPE_NUMBER = 13 };

int errno;

// Set to raise by signal.c when the program first changes how a signal is treated.
int (*__tagc_raise)(int sig);

int *__errno_location(void) { return &errno; }

int __tagc_fail(long failure) {
  if (failure == -EPIPE_NUMBER) {
    if (!__tagc_raise) __tagc_exit(128 + SIGPIPE_NUMBER);
    __tagc_raise(SIGPIPE_NUMBER);
  }
  if (failure != HOST_END) errno = -failure;
  return -1;
}

long __tagc_check(long result) { return result < 0 ? __tagc_fail(result) : result; }

_Noreturn void abort(void) {
  if (__tagc_raise) __tagc_raise(SIGABRT_NUMBER);
  __tagc_exit(128 + SIGABRT_NUMBER);
}
