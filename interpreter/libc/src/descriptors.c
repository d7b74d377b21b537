// provides: umask open creat mkdir close read write lseek pread pwrite dup dup2 fsync fdatasync ftruncate truncate
// provides: fstat fchmod isatty fcntl posix_fallocate
// Input and output on file descriptors.
#include "__files.h"
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <unistd.h>

static mode_t creation_mask = 022;

mode_t umask(mode_t mask) {
  mode_t old = creation_mask;
  creation_mask = mask & 0777;
  return old;
}

int open(const char *pathname, int flags, ...) {
  va_list ap;
  va_start(ap, flags);
  mode_t mode = flags & O_CREAT ? va_arg(ap, mode_t) & ~creation_mask : 0;
  va_end(ap);
  return __tagc_check(__host_open(pathname, flags, mode));
}

int creat(const char *pathname, mode_t mode) { return open(pathname, O_WRONLY | O_CREAT | O_TRUNC, mode); }

int mkdir(const char *pathname, mode_t mode) { return __tagc_check(__host_mkdir(pathname, mode & ~creation_mask)); }

int close(int fd) { return __tagc_check(__host_close(fd)); }

ssize_t read(int fd, void *buf, size_t count) { return __tagc_check(__host_read(fd, buf, count)); }

ssize_t write(int fd, const void *buf, size_t count) { return __tagc_check(__host_write(fd, buf, count)); }

off_t lseek(int fd, off_t offset, int whence) {
  return __tagc_check(!offset && whence == SEEK_CUR ? __host_tell(fd) : __host_seek(fd, offset, whence));
}

ssize_t pread(int fd, void *buf, size_t count, off_t offset) {
  off_t home = lseek(fd, 0, SEEK_CUR);
  if (home < 0 || lseek(fd, offset, SEEK_SET) < 0) return -1;
  ssize_t result = read(fd, buf, count);
  __host_seek(fd, home, SEEK_SET);
  return result;
}

ssize_t pwrite(int fd, const void *buf, size_t count, off_t offset) {
  off_t home = lseek(fd, 0, SEEK_CUR);
  if (home < 0 || lseek(fd, offset, SEEK_SET) < 0) return -1;
  ssize_t result = write(fd, buf, count);
  __host_seek(fd, home, SEEK_SET);
  return result;
}

int dup(int oldfd) { return __tagc_check(__host_duplicate(oldfd, 0, 0)); }

int dup2(int oldfd, int newfd) { return __tagc_check(__host_duplicate(oldfd, newfd, 1)); }

int fsync(int fd) { return __tagc_check(__host_sync(fd)); }

int fdatasync(int fd) { return fsync(fd); }

int ftruncate(int fd, off_t length) { return __tagc_check(__host_truncate(fd, length)); }

int truncate(const char *path, off_t length) {
  int fd = open(path, O_WRONLY);
  if (fd < 0) return -1;
  int result = ftruncate(fd, length);
  __host_close(fd);
  return result;
}

int fstat(int fd, struct stat *statbuf) {
  return __tagc_check(__host_fstat(fd, statbuf, sizeof *statbuf)) < 0 ? -1 : 0;
}

int fchmod(int fd, mode_t mode) { return __tagc_check(__host_fchmod(fd, mode)); }

int isatty(int fd) {
  int result = __host_is_terminal(fd);
  if (result <= 0) errno = result ? -result : ENOTTY;
  return result > 0;
}

// The program is the only process that it can see, so every lock is free, and no descriptor meets an exec.
int fcntl(int fd, int cmd, ...) {
  int flags = __tagc_check(__host_flags(fd)), result = 0;
  if (flags < 0) return -1;
  va_list ap;
  va_start(ap, cmd);
  switch (cmd) {
  case F_DUPFD: case F_DUPFD_CLOEXEC:
    result = __host_duplicate(fd, va_arg(ap, int), 0);
    break;
  case F_GETFL:
    result = flags;
    break;
  case F_SETFL:
    if ((va_arg(ap, int) ^ flags) & (O_APPEND | O_NONBLOCK)) result = -ENOSYS;
    break;
  case F_GETLK:
    va_arg(ap, struct flock *)->l_type = F_UNLCK;
    break;
  case F_GETFD: case F_SETFD: case F_SETLK: case F_SETLKW:
    break;
  default:
    result = -EINVAL;
  }
  va_end(ap);
  return __tagc_check(result);
}

int posix_fallocate(int fd, off_t offset, off_t len) {
  struct stat status;
  if (offset < 0 || len <= 0) return EINVAL;
  int result = __host_fstat(fd, &status, sizeof status);
  if (result < 0) return -result;
  return status.st_size < offset + len ? -__host_truncate(fd, offset + len) : 0;
}
