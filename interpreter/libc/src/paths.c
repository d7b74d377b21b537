// provides: stat lstat access chmod unlink rmdir remove rename chdir readlink getcwd realpath opendir readdir telldir
// provides: seekdir rewinddir dirfd closedir
// Operations on files by name, and reading folders.
#include "__files.h"
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define PATH_MAX 4096

int stat(const char *pathname, struct stat *statbuf) {
  return __tagc_check(__host_stat(pathname, 1, statbuf, sizeof *statbuf)) < 0 ? -1 : 0;
}

int lstat(const char *pathname, struct stat *statbuf) {
  return __tagc_check(__host_stat(pathname, 0, statbuf, sizeof *statbuf)) < 0 ? -1 : 0;
}

int access(const char *pathname, int mode) { return __tagc_check(__host_access(pathname, mode)); }

int chmod(const char *pathname, mode_t mode) { return __tagc_check(__host_chmod(pathname, mode)); }

int unlink(const char *pathname) { return __tagc_check(__host_unlink(pathname)); }

int rmdir(const char *pathname) { return __tagc_check(__host_rmdir(pathname)); }

int remove(const char *pathname) {
  int result = __host_unlink(pathname);
  return __tagc_check(result == -EISDIR ? __host_rmdir(pathname) : result);
}

int rename(const char *oldpath, const char *newpath) { return __tagc_check(__host_rename(oldpath, newpath)); }

int chdir(const char *path) { return __tagc_check(__host_chdir(path)); }

ssize_t readlink(const char *pathname, char *buf, size_t bufsiz) {
  long length = __tagc_check(__host_readlink(pathname, buf, bufsiz));
  return length > 0 && (size_t)length > bufsiz ? (long)bufsiz : length;
}

char *getcwd(char *buf, size_t size) {
  size_t needed = __host_getcwd(NULL, 0);
  if (!buf && !size) size = needed;
  if (size < needed) {
    errno = size ? ERANGE : EINVAL;
    return NULL;
  }
  if (buf || (buf = malloc(size))) __host_getcwd(buf, size);
  return buf;
}

char *realpath(const char *path, char *resolved_path) {
  long size = path ? __host_realpath(path, NULL, 0) : -EINVAL;
  if (__tagc_check(size > PATH_MAX ? -ENAMETOOLONG : size) < 0) return NULL;
  if (resolved_path || (resolved_path = malloc(size))) __host_realpath(path, resolved_path, size);
  return resolved_path;
}

struct __dirstream {
  int fd;
  struct dirent entry;
};

DIR *opendir(const char *name) {
  int fd = __tagc_check(__host_list(name));
  if (fd < 0) return NULL;
  DIR *dirp = malloc(sizeof *dirp);
  if (dirp) dirp->fd = fd;
  else __host_close(fd);
  return dirp;
}

struct dirent *readdir(DIR *dirp) {
  return __tagc_check(__host_next_entry(dirp->fd, &dirp->entry, sizeof dirp->entry)) < 0 ? NULL : &dirp->entry;
}

long telldir(DIR *dirp) { return __tagc_check(__host_tell(dirp->fd)); }

void seekdir(DIR *dirp, long loc) { __host_seek(dirp->fd, loc, SEEK_SET); }

void rewinddir(DIR *dirp) { seekdir(dirp, 0); }

int dirfd(DIR *dirp) { return dirp->fd; }

int closedir(DIR *dirp) {
  int fd = dirp->fd;
  free(dirp);
  return __tagc_check(__host_close(fd));
}
