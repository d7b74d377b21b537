// provides: fork pipe ioctl link symlink chown fchown utime utimes mprotect msync mremap dlopen dlsym dlclose dlerror
// Calls that portable programs mention but can do without. They link, and fail.
#include "__host.h"
#include <dlfcn.h>
#include <errno.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>
#include <utime.h>

static int unsupported(void) { return __tagc_fail(-ENOSYS); }

pid_t fork(void) { return unsupported(); }

int pipe(int pipefd[2]) { return unsupported(); }

int ioctl(int fd, unsigned long request, ...) { return unsupported(); }

int link(const char *oldpath, const char *newpath) { return unsupported(); }

int symlink(const char *target, const char *linkpath) { return unsupported(); }

int chown(const char *pathname, uid_t owner, gid_t group) { return unsupported(); }

int fchown(int fd, uid_t owner, gid_t group) { return unsupported(); }

int utime(const char *filename, const struct utimbuf *times) { return unsupported(); }

int utimes(const char *filename, const struct timeval times[2]) { return unsupported(); }

int mprotect(void *addr, size_t len, int prot) { return unsupported(); }

int msync(void *addr, size_t length, int flags) { return unsupported(); }

void *mremap(void *old_address, size_t old_size, size_t new_size, int flags, ...) {
  unsupported();
  return MAP_FAILED;
}

void *dlopen(const char *filename, int flags) { return NULL; }

void *dlsym(void *handle, const char *symbol) { return NULL; }

int dlclose(void *handle) { return -1; }

char *dlerror(void) { return "dynamic loading is not supported"; }
