// provides: mkstemp mkdtemp tmpnam
// Names for temporary files. Creating one needs --allow-write for its folder, like any other file.
#include "__files.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

long __host_clock(int id);

// Replaces the last six characters with letters drawn from the clock.
static void scramble(char *name) {
  static unsigned long calls;
  unsigned long bits = (__host_clock(0) + calls++) * 0x9e3779b97f4a7c15 >> 24;
  for (char *at = name + strlen(name) - 6; *at; at++, bits /= 26)
    *at = 'a' + bits % 26;
}

static int create(char *name, int is_folder) {
  size_t length = strlen(name);
  if (length < 6 || strcmp(name + length - 6, "XXXXXX")) return __tagc_fail(-EINVAL);
  int result = -EEXIST;
  for (int tries = 0; tries < 1000 && result == -EEXIST; tries++) {
    scramble(name);
    result = is_folder ? __host_mkdir(name, 0700) : __host_open(name, O_RDWR | O_CREAT | O_EXCL, 0600);
  }
  return __tagc_check(result);
}

int mkstemp(char *name) { return create(name, 0); }

char *mkdtemp(char *name) { return create(name, 1) < 0 ? NULL : name; }

char *tmpnam(char *s) {
  static char shared[L_tmpnam];
  s = strcpy(s ? s : shared, P_tmpdir "/fileXXXXXX");
  scramble(s);
  return s;
}
