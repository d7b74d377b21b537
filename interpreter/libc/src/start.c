// provides: environ exit __tagc_exit_handlers _Exit _exit __tagc_start
// Where a run begins and ends.
#include "__host.h"

long __host_argument_size(int index);
long __host_variable_size(int index);
int __host_argument_count(void);
void *alloca(size_t size);

// The linker supplies these three.
void __tagc_constructors(void);
int __tagc_main(int argc, char **argv, char **envp);
void __tagc_destructors(void);

char **environ;

// Set by atexit, so that programs without handlers do not link them.
void (*__tagc_exit_handlers)(void);

_Noreturn void exit(int status) {
  static char destructing;
  if (__tagc_exit_handlers) __tagc_exit_handlers();
  if (!destructing) {
    destructing = 1;
    __tagc_destructors();
  }
  __tagc_exit(status & 0xff);
}

_Noreturn void _Exit(int status) { __tagc_exit(status & 0xff); }

_Noreturn void _exit(int status) { __tagc_exit(status & 0xff); }

void __tagc_start(void) {
  int arguments = 0, variables = 0;
  while (__host_argument_size(arguments) > 0)
    arguments++;
  while (__host_variable_size(variables) > 0)
    variables++;

  char **argv = alloca((arguments + 1) * sizeof *argv);
  for (int i = 0; i < arguments; i++) {
    size_t size = __host_argument_size(i);
    argv[i] = alloca(size);
    __host_argument(i, argv[i], size);
  }
  argv[arguments] = 0;

  char **envp = alloca((variables + 1) * sizeof *envp);
  for (int i = 0; i < variables; i++) {
    size_t size = __host_variable_size(i);
    envp[i] = alloca(size);
    __host_variable(i, envp[i], size);
  }
  envp[variables] = 0;
  environ = envp;

  __tagc_constructors();
  exit(__tagc_main(__host_argument_count(), argv, envp));
}
