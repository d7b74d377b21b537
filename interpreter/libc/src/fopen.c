// provides: fopen tmpfile fdopen freopen fclose fileno setvbuf setbuf setbuffer setlinebuf fseek fseeko ftell ftello
// provides: rewind fgetpos fsetpos
// Opening, positioning and closing streams.
#include "__files.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>

// The flags of open that a mode stands for, or -1.
static int flags_of(const char *mode) {
  int flags;
  if (*mode == 'r') flags = O_RDONLY;
  else if (*mode == 'w') flags = O_WRONLY | O_CREAT | O_TRUNC;
  else if (*mode == 'a') flags = O_WRONLY | O_CREAT | O_APPEND;
  else return __tagc_fail(-EINVAL);
  while (*++mode && *mode != ',') {
    if (*mode == '+') flags = (flags & ~O_ACCMODE) | O_RDWR;
    if (*mode == 'x') flags |= O_EXCL;
  }
  return flags;
}

static int open_for(const char *pathname, const char *mode) {
  int flags = flags_of(mode);
  int fd = flags < 0 ? -1 : __tagc_check(__host_open(pathname, flags, 0666));
  if (fd >= 0 && (flags & (O_APPEND | O_ACCMODE)) == (O_APPEND | O_WRONLY)) __host_seek(fd, 0, SEEK_END);
  return fd;
}

// A stream is a heap object, so that a policy catches its use after fclose.
static FILE *stream_over(int fd) {
  if (fd < 0) return NULL;
  FILE *stream = __tagc_malloc(sizeof *stream, 16);
  if (stream) {
    stream->__fd = fd;
  } else {
    __host_close(fd);
    errno = ENOMEM;
  }
  return stream;
}

FILE *fopen(const char *pathname, const char *mode) { return stream_over(open_for(pathname, mode)); }

FILE *tmpfile(void) { return stream_over(__tagc_check(__host_temporary())); }

FILE *fdopen(int fd, const char *mode) {
  int wanted = flags_of(mode), held = __tagc_check(__host_flags(fd));
  if (wanted < 0 || held < 0) return NULL;
  if ((held & O_ACCMODE) != O_RDWR && (held & O_ACCMODE) != (wanted & O_ACCMODE)) {
    errno = EINVAL;
    return NULL;
  }
  if (wanted & O_APPEND) __host_seek(fd, 0, SEEK_END);
  return stream_over(fd);
}

FILE *freopen(const char *pathname, const char *mode, FILE *stream) {
  if (!pathname) return flags_of(mode) < 0 ? NULL : stream;
  __host_flush(stream->__fd);
  int fd = open_for(pathname, mode);
  if (fd == stream->__fd) return stream;
  if (fd < 0) {
    __host_close(stream->__fd);
    return NULL;
  }
  int moved = __tagc_check(__host_duplicate(fd, stream->__fd, 1));
  __host_close(fd);
  return moved < 0 ? NULL : stream;
}

extern const int __tagc_standard_streams[3];

int fclose(FILE *stream) {
  int result = __tagc_check(__host_close(stream->__fd));
  if ((unsigned)stream->__fd > 2 || stream != (FILE *)&__tagc_standard_streams[stream->__fd]) __tagc_free(stream);
  return result;
}

int fileno(FILE *stream) { return stream->__fd; }

// The host has buffers of its own, and leaves the caller's alone.
int setvbuf(FILE *stream, char *buf, int mode, size_t size) {
  return __tagc_check(__host_set_buffering(stream->__fd, mode));
}

void setbuf(FILE *stream, char *buf) { setvbuf(stream, buf, buf ? _IOFBF : _IONBF, BUFSIZ); }

void setbuffer(FILE *stream, char *buf, size_t size) { setbuf(stream, buf); }

void setlinebuf(FILE *stream) { setvbuf(stream, NULL, _IOLBF, 0); }

int fseek(FILE *stream, long offset, int whence) {
  return __tagc_check(__host_seek(stream->__fd, offset, whence)) < 0 ? -1 : 0;
}

int fseeko(FILE *stream, off_t offset, int whence) { return fseek(stream, offset, whence); }

long ftell(FILE *stream) { return __tagc_check(__host_tell(stream->__fd)); }

off_t ftello(FILE *stream) { return ftell(stream); }

void rewind(FILE *stream) {
  fseek(stream, 0, SEEK_SET);
  __host_clear_indicators(stream->__fd);
}

int fgetpos(FILE *stream, fpos_t *pos) { return (pos->__position = ftell(stream)) < 0 ? -1 : 0; }

int fsetpos(FILE *stream, const fpos_t *pos) { return fseek(stream, pos->__position, SEEK_SET); }
