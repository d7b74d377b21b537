// provides: basename __xpg_basename dirname
// The parts of a path.
#include <libgen.h>
#include <string.h>

// The length of the first n bytes without the slashes that end them, keeping a lone one.
static size_t trim_slashes(const char *path, size_t n) {
  while (n > 1 && path[n - 1] == '/')
    n--;
  return n;
}

static size_t last_component(const char *path, size_t n) {
  while (n && path[n - 1] != '/')
    n--;
  return n;
}

char *basename(char *path) {
  if (!path || !*path) return ".";
  size_t end = trim_slashes(path, strlen(path));
  if (path[end]) path[end] = 0;
  return end == 1 ? path : path + last_component(path, end);
}

char *__xpg_basename(char *path) { return basename(path); }

char *dirname(char *path) {
  size_t start = path ? last_component(path, trim_slashes(path, strlen(path))) : 0;
  if (!start) return ".";
  size_t end = trim_slashes(path, start);
  if (path[end]) path[end] = 0;
  return path;
}
