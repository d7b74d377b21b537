// tagc run --policy pvi => exit 0
// prints: 10 2 4 0ab3 10 0 6 1 0
// prints: aside5
// prints: -1 Bad file descriptor
// prints: -1 Not a directory
// prints: 1 Numerical result out of range
// prints: 1 0 -1
// prints: 2 0
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int main(void) {
  char bytes[8] = "";
  struct stat status;
  int fd = dup(fileno(tmpfile()));
  printf("%zd", write(fd, "0123456789", 10));
  printf(" %zd", pwrite(fd, "ab", 2, 1));
  printf(" %zd %s", pread(fd, bytes, 4, 0), bytes);
  printf(" %ld", lseek(fd, 0, SEEK_CUR));
  printf(" %d", ftruncate(fd, 6));
  fstat(fd, &status);
  printf(" %ld %d %d\n", status.st_size, S_ISREG(status.st_mode), isatty(fd));

  fflush(stdout);
  int saved = dup(STDOUT_FILENO);
  lseek(fd, 0, SEEK_SET);
  dup2(fd, STDOUT_FILENO);
  printf("aside");
  fflush(stdout);
  dup2(saved, STDOUT_FILENO);
  lseek(fd, 0, SEEK_SET);
  printf("%s\n", fgets(bytes, sizeof bytes, fdopen(fd, "r")));

  close(fd);
  printf("%zd", read(fd, bytes, 1));
  printf(" %m\n");
  printf("%d", open("descriptors.c/x", O_RDONLY));
  printf(" %m\n");
  printf("%d", !getcwd(bytes, 1));
  printf(" %m\n");
  stat(".", &status);
  printf("%d %d %d\n", S_ISDIR(status.st_mode), access("descriptors.c", R_OK), access("missing", F_OK));

  int seen = 0;
  DIR *folder = opendir(".");
  for (struct dirent *entry; (entry = readdir(folder));)
    seen += !strcmp(entry->d_name, "descriptors.c") || !strcmp(entry->d_name, "..");
  printf("%d %d\n", seen, closedir(folder));
}
