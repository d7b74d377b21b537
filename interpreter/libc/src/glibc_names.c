// provides: fopen64 freopen64 tmpfile64 fseeko64 ftello64 fgetpos64 fsetpos64 mkstemp64 open64 fcntl64 lseek64 pread64
// provides: pwrite64 ftruncate64 stat64 lstat64 fstat64 readdir64 mmap64 __isoc23_strtol __isoc23_strtoll
// provides: __isoc23_strtoul __isoc23_strtoull
// Other names that glibc's headers use, in preprocessed files and with large-file support.
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

FILE *fopen64(const char *pathname, const char *mode) { return fopen(pathname, mode); }

FILE *freopen64(const char *pathname, const char *mode, FILE *stream) { return freopen(pathname, mode, stream); }

FILE *tmpfile64(void) { return tmpfile(); }

int fseeko64(FILE *stream, off_t offset, int whence) { return fseek(stream, offset, whence); }

off_t ftello64(FILE *stream) { return ftell(stream); }

int fgetpos64(FILE *stream, fpos_t *pos) { return fgetpos(stream, pos); }

int fsetpos64(FILE *stream, const fpos_t *pos) { return fsetpos(stream, pos); }

int mkstemp64(char *name) { return mkstemp(name); }

int open64(const char *pathname, int flags, ...) {
  va_list ap;
  va_start(ap, flags);
  int fd = open(pathname, flags, flags & O_CREAT ? va_arg(ap, mode_t) : 0);
  va_end(ap);
  return fd;
}

int fcntl64(int fd, int cmd, ...) {
  va_list ap;
  va_start(ap, cmd);
  int result = cmd == F_GETLK                                                ? fcntl(fd, cmd, va_arg(ap, void *))
               : cmd == F_DUPFD || cmd == F_DUPFD_CLOEXEC || cmd == F_SETFL ? fcntl(fd, cmd, va_arg(ap, int))
                                                                             : fcntl(fd, cmd);
  va_end(ap);
  return result;
}

off_t lseek64(int fd, off_t offset, int whence) { return lseek(fd, offset, whence); }

ssize_t pread64(int fd, void *buf, size_t count, off_t offset) { return pread(fd, buf, count, offset); }

ssize_t pwrite64(int fd, const void *buf, size_t count, off_t offset) { return pwrite(fd, buf, count, offset); }

int ftruncate64(int fd, off_t length) { return ftruncate(fd, length); }

int stat64(const char *pathname, struct stat *statbuf) { return stat(pathname, statbuf); }

int lstat64(const char *pathname, struct stat *statbuf) { return lstat(pathname, statbuf); }

int fstat64(int fd, struct stat *statbuf) { return fstat(fd, statbuf); }

struct dirent *readdir64(DIR *dirp) { return readdir(dirp); }

void *mmap64(void *addr, size_t length, int prot, int flags, int fd, off_t offset) {
  return mmap(addr, length, prot, flags, fd, offset);
}

long __isoc23_strtol(const char *nptr, char **endptr, int base) { return strtol(nptr, endptr, base); }

long long __isoc23_strtoll(const char *nptr, char **endptr, int base) { return strtoll(nptr, endptr, base); }

unsigned long __isoc23_strtoul(const char *nptr, char **endptr, int base) { return strtoul(nptr, endptr, base); }

unsigned long long __isoc23_strtoull(const char *nptr, char **endptr, int base) { return strtoull(nptr, endptr, base); }
