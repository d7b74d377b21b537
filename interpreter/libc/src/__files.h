// The host's calls on paths and descriptors. Most are the system call of the same name.
#pragma once

#include "__host.h"

int __host_open(const char *path, int flags, int mode);
int __host_temporary(void);        // opens a new file that has no name
int __host_list(const char *path); // opens a folder for __host_next_entry
int __host_stat(const char *path, int follow_link, void *out, size_t capacity);
int __host_access(const char *path, int mode);
int __host_unlink(const char *path);
int __host_rmdir(const char *path);
int __host_mkdir(const char *path, int mode);
int __host_rename(const char *oldpath, const char *newpath);
int __host_chmod(const char *path, int mode);
int __host_chdir(const char *path);
long __host_readlink(const char *path, char *out, size_t capacity);
long __host_realpath(const char *path, char *out, size_t capacity); // with a NUL
long __host_getcwd(char *out, size_t capacity);                     // with a NUL

int __host_close(int fd);
int __host_duplicate(int fd, int to, int replace); // without `replace`, to the lowest free number from `to` on
long __host_read(int fd, void *out, size_t capacity);
long __host_write(int fd, const void *bytes, size_t n);
long __host_seek(int fd, long offset, int whence);
long __host_tell(int fd);
int __host_truncate(int fd, long length);
int __host_sync(int fd);
int __host_fstat(int fd, void *out, size_t capacity);
int __host_fchmod(int fd, int mode);
int __host_flags(int fd);
int __host_is_terminal(int fd);
int __host_next_entry(int fd, void *out, size_t capacity); // a struct dirent
