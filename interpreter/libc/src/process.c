// provides: getpid getppid getuid geteuid getgid getegid getpagesize sysconf system popen execl execle execlp execv
// provides: execve execvp pclose wait waitpid
// The program's identity, and its attempts to run others, which reach the policy and then fail.
#include "__host.h"
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

int __host_execute(const char *command);

// Fixed, so that runs repeat. src/host/platform.rs gives every file the same owner.
enum { PROCESS = 1000, OWNER = 1000 };

pid_t getpid(void) { return PROCESS; }

pid_t getppid(void) { return 1; }

uid_t getuid(void) { return OWNER; }

uid_t geteuid(void) { return OWNER; }

gid_t getgid(void) { return OWNER; }

gid_t getegid(void) { return OWNER; }

int getpagesize(void) { return 4096; }

long sysconf(int name) {
  switch (name) {
  case _SC_CLK_TCK: return 100;
  case _SC_OPEN_MAX: return 1024;
  case _SC_PAGESIZE: return getpagesize();
  case _SC_NPROCESSORS_CONF: case _SC_NPROCESSORS_ONLN: return 1;
  default: return __tagc_fail(-EINVAL);
  }
}

static int execute(const char *command) { return __tagc_fail(__host_execute(command)); }

// system(NULL) asks whether there is a shell.
int system(const char *command) { return command ? execute(command) : 0; }

FILE *popen(const char *command, const char *type) {
  execute(command);
  return NULL;
}

int execl(const char *pathname, const char *arg, ...) { return execute(pathname); }

int execle(const char *pathname, const char *arg, ...) { return execute(pathname); }

int execlp(const char *file, const char *arg, ...) { return execute(file); }

int execv(const char *pathname, char *const argv[]) { return execute(pathname); }

int execve(const char *pathname, char *const argv[], char *const envp[]) { return execute(pathname); }

int execvp(const char *file, char *const argv[]) { return execute(file); }

int pclose(FILE *stream) { return __tagc_fail(-ECHILD); }

pid_t wait(int *wstatus) { return __tagc_fail(-ECHILD); }

pid_t waitpid(pid_t pid, int *wstatus, int options) { return __tagc_fail(-ECHILD); }
