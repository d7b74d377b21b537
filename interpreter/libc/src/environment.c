// provides: getenv secure_getenv unsetenv putenv setenv clearenv
// Environment variables.
#include "__host.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

extern char **environ;

// These do nothing but show the name to the policy.
int __host_find_variable(const char *name);
int __host_change_variable(const char *name);

static size_t name_length(const char *entry) {
  size_t n = 0;
  while (entry[n] && entry[n] != '=')
    n++;
  return n;
}

// The slot of `environ` that defines the name, or NULL.
static char **find(const char *name, size_t length) {
  for (char **slot = environ; slot && *slot; slot++)
    if (!strncmp(*slot, name, length) && (*slot)[length] == '=') return slot;
  return NULL;
}

char *getenv(const char *name) {
  size_t length = strlen(name);
  __host_find_variable(name);
  char **slot = length ? find(name, length) : NULL;
  return slot ? *slot + length + 1 : NULL;
}

char *secure_getenv(const char *name) { return getenv(name); }

static int is_name(const char *name) { return name && *name && !name[name_length(name)]; }

int unsetenv(const char *name) {
  if (!is_name(name)) return __tagc_fail(-EINVAL);
  __host_change_variable(name);
  for (char **slot; (slot = find(name, strlen(name)));)
    for (; *slot; slot++)
      slot[0] = slot[1];
  return 0;
}

int putenv(char *string) {
  static char **allocated;
  size_t length = name_length(string), count = 0;
  if (!string[length]) return unsetenv(string);
  __host_change_variable(string);
  char **slot = find(string, length);
  if (slot) {
    *slot = string;
    return 0;
  }
  while (environ && environ[count])
    count++;
  char **grown = __tagc_malloc((count + 2) * sizeof *grown, 16);
  if (!grown) return __tagc_fail(-ENOMEM);
  if (count) __tagc_copy(grown, environ, count * sizeof *grown);
  grown[count] = string, grown[count + 1] = NULL;
  __tagc_free(allocated);
  environ = allocated = grown;
  return 0;
}

// A replaced entry is never freed, since the program may still hold what getenv gave it.
int setenv(const char *name, const char *value, int overwrite) {
  if (!is_name(name)) return __tagc_fail(-EINVAL);
  if (!overwrite && find(name, strlen(name))) return 0;
  char *entry = __tagc_malloc(strlen(name) + strlen(value) + 2, 16);
  return entry ? putenv(strcat(strcat(strcpy(entry, name), "="), value)) : __tagc_fail(-ENOMEM);
}

int clearenv(void) {
  environ = NULL;
  return 0;
}
